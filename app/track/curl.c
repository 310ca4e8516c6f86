#include "track/curl.h"

#include <string.h>

#include "core/math/robust.h"
#include "core/math/solve.h"

enum { TERMS = GN_CURL_TERMS, N = TERMS + GN_FIT_UNKNOWNS, ROUNDS = 3, MIN_TAGS = 6 };

/* These are the prior's standard deviations of one term, with a calibrated lens and without. */
static const float USUAL_LIFT_MM = 0.8f, USUAL_LIFT_UNCALIBRATED_MM = 0.3f;
static const float FOCAL_INFORMATION = 1 / (0.35f * 0.35f);

/* The errors of a tag's edges are correlated, so this many edges count as one. */
static const float EDGES_PER_SAMPLE = 6;
static const float OUTLIER_DEVIATIONS = 5;

/* Takes one Gauss-Newton step in the curl, which stays non-negative because the desk is in the way. The pose
 * is only marginalised here. */
static bool step_curl(const gn_pose_fit *fit, const gn_edges *edges, gn_focal_prior focal, float *curl_mm) {
    double matrix[N * N] = {0}, right[N] = {0}, scratch[N * N], x[N] = {0};
    for (const gn_constraint *edge = edges->constraints; edge < edges->constraints + edges->count; edge++) {
        float row[N], *by_pose = row + TERMS;
        const float residual_px = gn_pose_fit_linearise(fit, edge, by_pose);
        float value = residual_px;
        gn_curl_terms(gn_xy(edge->board_mm), row);
        for (int k = 0; k < TERMS; k++) {
            row[k] *= by_pose[GN_FIT_SHIFT_Z];
            value += row[k] * curl_mm[k];
        }
        row[N - 1] *= (float)(focal.information > 0);
        gn_normal_add(N, matrix, right, row, value,
                      gn_tukey_weight(residual_px, OUTLIER_DEVIATIONS * fit->noise_px) /
                          (EDGES_PER_SAMPLE * fit->noise_px * fit->noise_px));
    }
    for (int k = 0; k < TERMS; k++) {
        matrix[k * N + k] += 1 / glm_pow2(focal.information > 0 ? USUAL_LIFT_UNCALIBRATED_MM : USUAL_LIFT_MM);
        x[k] = curl_mm[k];
    }
    matrix[N * N - 1] += FOCAL_INFORMATION;
    if (!gn_solve_partly_nonnegative(N, TERMS, matrix, right, scratch, x))
        return false;
    for (int k = 0; k < TERMS; k++)
        curl_mm[k] = (float)x[k];
    return true;
}

bool gn_measure_curl(const gn_board *board, const gn_view *view, bool knows_lens, gn_edges *edges,
                     float curl_mm[GN_CURL_TERMS], gn_view *refined) {
    const gn_focal_prior focal = {.focal_px = view->camera.focal_px.x,
                                  .information = knows_lens ? 0 : FOCAL_INFORMATION};
    gn_pose_fit fit = {.camera_from_board = view->camera_from_board, .focal_px = focal.focal_px};
    gn_sheet_shape shape = board->shape;
    gn_edges_measure(board, view, false, edges);
    if (edges->tags_seen < MIN_TAGS)
        return false;
    for (int round = 0; round <= ROUNDS; round++) {
        if (round && !step_curl(&fit, edges, focal, shape.curl_mm))
            return false;
        for (gn_constraint *edge = edges->constraints; edge < edges->constraints + edges->count; edge++)
            edge->board_mm.z = gn_sheet_height_mm(&shape, gn_xy(edge->board_mm));
        if (!gn_pose_fit_refine(&fit, edges->constraints, edges->count, focal, ROUNDS))
            return false;
    }
    memcpy(curl_mm, shape.curl_mm, sizeof shape.curl_mm);
    *refined = *view;
    refined->camera_from_board = fit.camera_from_board;
    refined->camera.focal_px = glms_vec2_scale(view->camera.focal_px, fit.focal_px / focal.focal_px);
    return true;
}
