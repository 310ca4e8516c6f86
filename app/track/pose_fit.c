#include "track/pose_fit.h"

#include <string.h>

#include "core/math/batch.h"
#include "core/math/robust.h"
#include "core/math/solve.h"
#include "core/vectorised.h"

enum { N = GN_FIT_UNKNOWNS, FOCAL = N - 1, NOISE_SAMPLES = 128 };

static const float MIN_NOISE_PX = 0.05f;
static const float TUKEY_SIGMAS = 4.685f; /* This cut-off is 95% efficient on Gaussian noise. */
static const float SIGMA_PER_MEDIAN = 1.4826f;
static const double MAX_LOG_ZOOM = 0.3; /* Largest change of the log focal length in one step. */

/* The chi-squared size of a change at which smoothing passes half of it. Independent noise alone gives about
 * 6, and the blocks of a video codec a few times that. With all tags in view, this is a shift of about 0.03
 * px. */
static const double HALF_GAIN_CHI2 = 60;
/* Some of every change passes, so that a still camera averages its measurements and does not keep its
 * first. */
static const float MIN_GAIN = 0.05f;

GN_INLINED float residual_px(const gn_pose_fit *fit, const gn_constraint *constraint) {
    return glms_vec2_dot(constraint->across,
                         glms_vec2_sub(constraint->seen_px, gn_pose_fit_project(fit, constraint->board_mm)));
}

static float noise_px(const gn_pose_fit *fit, const gn_constraint *constraints, int count) {
    float sizes[NOISE_SAMPLES];
    int samples = gn_min(count, NOISE_SAMPLES);
    for (int i = 0; i < samples; i++)
        sizes[i] = fabsf(residual_px(fit, &constraints[i * count / samples]));
    return fmaxf(MIN_NOISE_PX, SIGMA_PER_MEDIAN * gn_trimmed_mean(sizes, samples, 0.5f, 0.5f));
}

/* The focal unknown is a dolly zoom, which moves the camera back as the lens lengthens. It changes
 * only the perspective, so it is nearly independent of the other six. */
static void zoom(gn_pose_fit *fit, float log_zoom) {
    fit->focal_px *= expf(log_zoom);
    fit->camera_from_board.translation_mm.z *= expf(log_zoom);
}

GN_INLINED void jacobian_row(const gn_pose_fit *fit, const mat3s *board_from_camera,
                             const gn_constraint *constraint, float row[N]) {
    vec3s point = gn_pose_apply(&fit->camera_from_board, constraint->board_mm);
    float scale = fit->focal_px / point.z, offset = glms_vec2_dot(constraint->across, gn_xy(point)) / point.z;
    vec3s per_shift =
        glms_mat3_mulv(*board_from_camera,
                       gn_vec3(scale * constraint->across.x, scale * constraint->across.y, -scale * offset));
    vec3s per_turn = glms_vec3_cross(constraint->board_mm, per_shift);
    for (int k = 0; k < 3; k++) {
        row[k] = per_turn.raw[k];
        row[3 + k] = per_shift.raw[k];
    }
    row[FOCAL] = fit->focal_px * offset * (1 - fit->camera_from_board.translation_mm.z / point.z);
}

float gn_pose_fit_linearise(const gn_pose_fit *fit, const gn_constraint *constraint, float row[N]) {
    const mat3s board_from_camera = glms_mat3_transpose(fit->camera_from_board.rotation);
    jacobian_row(fit, &board_from_camera, constraint, row);
    return residual_px(fit, constraint);
}

static double quadratic_form(const double *matrix, const double *x) {
    double sum = 0;
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            sum += x[i] * matrix[i * N + j] * x[j];
    return sum;
}

/* Adds up to GN_BATCH constraints to the normal equations, with Tukey's weights. The sums are doubles, since
 * a turn and a shift of a far sheet differ only in their last digits. */
GN_VECTORISED static void add_batch(gn_pose_fit *fit, const gn_constraint *constraints, int count,
                                    double right[N]) {
    enum { LANES = 8 };
    const gn_pose_fit at = *fit;
    const mat3s board_from_camera = glms_mat3_transpose(at.camera_from_board.rotation);
    gn_batch_vectors board_mm;
    float seen_px[2][GN_BATCH], across[2][GN_BATCH];
    for (int i = 0; i < count; i++) {
        gn_batch_set(&board_mm, i, constraints[i].board_mm);
        for (int axis = 0; axis < 2; axis++) {
            seen_px[axis][i] = constraints[i].seen_px.raw[axis];
            across[axis][i] = constraints[i].across.raw[axis];
        }
    }
    double columns[N + 1][GN_BATCH]; /* The last holds the residuals. All are scaled by the weights' roots. */
    for (int i = 0; i < count; i++) {
        const gn_constraint constraint = {gn_batch_get(&board_mm, i), gn_vec2(seen_px[0][i], seen_px[1][i]),
                                          gn_vec2(across[0][i], across[1][i])};
        float row[N + 1];
        jacobian_row(&at, &board_from_camera, &constraint, row);
        row[N] = residual_px(&at, &constraint);
        const float inside = 1 - glm_pow2(row[N] / (TUKEY_SIGMAS * at.noise_px)),
                    root = gn_select(inside > 0, inside / at.noise_px, 0);
        for (int k = 0; k <= N; k++)
            columns[k][i] = root * row[k];
    }
    for (; count % LANES; count++)
        for (int k = 0; k <= N; k++)
            columns[k][count] = 0;
    for (int a = 0; a < N; a++)
        for (int b = a; b <= N; b++) {
            double sums[LANES] = {0}, total = 0;
            for (int i = 0; i < count; i += LANES)
#pragma GCC unroll 1
                for (int lane = 0; lane < LANES; lane++)
                    sums[lane] += columns[a][i + lane] * columns[b][i + lane];
            for (int lane = 0; lane < LANES; lane++)
                total += sums[lane];
            if (b == N)
                right[a] += total;
            else
                fit->information[b * N + a] = fit->information[a * N + b] += total;
        }
}

/* Takes one Gauss-Newton step. Returns the step's chi-squared size, or NaN if the equations are singular. */
static double take_step(gn_pose_fit *fit, const gn_constraint *constraints, int count, gn_focal_prior prior) {
    double factor[N * N], step[N] = {0};
    memset(fit->information, 0, sizeof fit->information);
    fit->noise_px = noise_px(fit, constraints, count);
    for (int first = 0; first < count; first += GN_BATCH)
        add_batch(fit, constraints + first, gn_min(GN_BATCH, count - first), step);
    for (int k = 0; k < N && prior.information == 0; k++)
        fit->information[k * N + FOCAL] = fit->information[FOCAL * N + k] = step[FOCAL] = 0;
    const float focal_row[N] = {[FOCAL] = 1};
    gn_normal_add(N, fit->information, step, focal_row, logf(prior.focal_px / fit->focal_px),
                  fmax(prior.information, 1));

    memcpy(factor, fit->information, sizeof factor);
    if (!gn_solve_symmetric(N, factor, step))
        return NAN;
    fit->focal_information = factor[N * N - 1] * factor[N * N - 1];
    float amount = (float)(MAX_LOG_ZOOM / fmax(MAX_LOG_ZOOM, fabs(step[FOCAL])));
    fit->camera_from_board = gn_pose_moved(&fit->camera_from_board, gn_motion_of(step), amount);
    zoom(fit, amount * (float)step[FOCAL]);
    return quadratic_form(fit->information, step);
}

bool gn_pose_fit_refine(gn_pose_fit *fit, const gn_constraint *constraints, int count, gn_focal_prior prior,
                        int max_steps) {
    if (count < 2 * N)
        return false;
    double size = INFINITY;
    for (int i = 0; i < max_steps && size > 1; i++)
        size = take_step(fit, constraints, count, prior);
    return isfinite(size) && gn_pose_inverse(&fit->camera_from_board).translation_mm.z > 0;
}

bool gn_pose_fit_add(gn_pose_fit *fit, const gn_constraint *constraints, int count) {
    double information[N * N], factor[N * N], step[N] = {0};
    memcpy(information, fit->information, sizeof information);
    for (int i = 0; i < count; i++) {
        float row[N];
        const float residual = gn_pose_fit_linearise(fit, &constraints[i], row);
        row[FOCAL] = 0;
        gn_normal_add(N, information, step, row, residual, 1);
    }
    memcpy(factor, information, sizeof factor);
    if (!gn_solve_symmetric(N, factor, step))
        return false;
    memcpy(fit->information, information, sizeof information);
    fit->camera_from_board = gn_pose_moved(&fit->camera_from_board, gn_motion_of(step), 1);
    return true;
}

float gn_pose_fit_deviation_px(const gn_pose_fit *fit, vec3s board_mm) {
    double largest = 0;
    for (int axis = 0; axis < 2; axis++) {
        float row[N];
        double factor[N * N], solved[N] = {0}, variance = 0;
        gn_pose_fit_linearise(
            fit, &(gn_constraint){.board_mm = board_mm, .across = gn_vec2((float)!axis, (float)axis)}, row);
        for (int k = 0; k < FOCAL; k++)
            solved[k] = row[k];
        memcpy(factor, fit->information, sizeof factor);
        if (!gn_solve_symmetric(N, factor, solved))
            return INFINITY;
        for (int k = 0; k < FOCAL; k++)
            variance += solved[k] * row[k];
        largest = fmax(largest, variance);
    }
    return (float)sqrt(largest);
}

gn_pose_information gn_pose_fit_information(const gn_pose_fit *fit, const gn_pose *board_from_other) {
    enum { M = GN_MOTION_UNKNOWNS };
    float adjoint[M][M] = {0}; /* Each row is the board's motion for one unknown of the other frame's. */
    for (int k = 0; k < 3; k++) {
        const vec3s axis = board_from_other->rotation.col[k],
                    shift_mm = glms_vec3_cross(board_from_other->translation_mm, axis);
        memcpy(adjoint[k], axis.raw, sizeof axis);
        memcpy(adjoint[k] + 3, shift_mm.raw, sizeof shift_mm);
        memcpy(adjoint[k + 3] + 3, axis.raw, sizeof axis);
    }
    gn_pose_information result;
    for (int a = 0; a < M; a++)
        for (int b = 0; b < M; b++) {
            double sum = 0;
            for (int i = 0; i < M * M; i++)
                sum += adjoint[a][i / M] * fit->information[i / M * N + i % M] * adjoint[b][i % M];
            result.matrix[a][b] = (float)sum;
        }
    return result;
}

void gn_pose_fit_smooth(gn_pose_fit *smoothed, const gn_pose_fit *measured) {
    gn_pose_fit zoomed = *smoothed;
    float log_zoom = logf(measured->focal_px / smoothed->focal_px);
    zoom(&zoomed, log_zoom);
    gn_motion back = gn_motion_between(&measured->camera_from_board, &zoomed.camera_from_board);
    const double difference[N] = {back.turn_rad.x, back.turn_rad.y, back.turn_rad.z, back.shift_mm.x,
                                  back.shift_mm.y, back.shift_mm.z, -log_zoom};
    double change_odds = pow(quadratic_form(measured->information, difference) / HALF_GAIN_CHI2, 2);
    float kept = fminf(1 - MIN_GAIN, (float)(1 / (1 + change_odds)));

    *smoothed = *measured;
    smoothed->camera_from_board = gn_pose_moved(&measured->camera_from_board, back, kept);
    zoom(smoothed, -kept * log_zoom);
}
