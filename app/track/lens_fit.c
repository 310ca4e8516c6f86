#include "track/lens_fit.h"

enum { FIT_STEPS = 6, REWEIGHTING_ROUNDS = 4 };

/* These are standard deviations of the focal length's logarithm: before any view; from what a lens's
 * distortion and the paper's curl do to each view; and from a rolling shutter, at a picture width a second.
 */
static const float PRIOR_DEVIATION = 0.35f, MODEL_DEVIATION = 0.002f, DEVIATION_PER_SPEED = 0.1f;

/* A lens has zoomed if two views differ by this logarithm, beyond so many of their standard deviations. */
static const float ZOOMED = 0.12f, ZOOMED_DEVIATIONS = 4;

void gn_lens_view_measure(const gn_board *board, const gn_view *view, float speed, gn_lens_view *measured) {
    gn_edges_measure(board, view, false, &measured->edges);
    measured->fit =
        (gn_pose_fit){.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x};
    measured->scale = board->shape.scale;
    measured->speed = speed;
}

/* A view without enough edges keeps the tracker's focal length, and counts for next to nothing. */
static void refit(const gn_board *board, gn_lens_view *view) {
    const float growth = board->shape.scale / view->scale;
    gn_edges *edges = &view->edges;
    gn_pose_fit fit = view->fit;
    for (gn_constraint *edge = edges->constraints; edge < edges->constraints + edges->count; edge++)
        edge->board_mm = gn_board_point(board, glms_vec2_scale(gn_xy(edge->board_mm), growth));
    view->scale = board->shape.scale;
    fit.camera_from_board.translation_mm = glms_vec3_scale(fit.camera_from_board.translation_mm, growth);
    const gn_focal_prior prior = {.focal_px = fit.focal_px, .information = 1 / glm_pow2(PRIOR_DEVIATION)};
    view->fit.focal_information = prior.information;
    if (gn_pose_fit_refine(&fit, edges->constraints, edges->count, prior, FIT_STEPS))
        view->fit = fit;
}

static float variance_of(const gn_lens_view *view) {
    return (float)(1 / view->fit.focal_information) + glm_pow2(MODEL_DEVIATION) +
           glm_pow2(DEVIATION_PER_SPEED * view->speed);
}

static bool has_zoomed(const gn_lens_view *views, int count) {
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            if (fabsf(logf(views[i].fit.focal_px / views[j].fit.focal_px)) >
                ZOOMED + ZOOMED_DEVIATIONS * sqrtf(variance_of(&views[i]) + variance_of(&views[j])))
                return true;
    return false;
}

/* The mean has Cauchy's weights, so that a view with a hand or a crease in it does not sway the rest. */
gn_lens_estimate gn_fit_lens(const gn_board *board, gn_lens_view *views, int count) {
    for (int i = 0; i < count; i++)
        refit(board, &views[i]);
    if (!count || has_zoomed(views, count))
        return (gn_lens_estimate){0};
    double mean = 0, weights = 0;
    for (int round = 0; round <= REWEIGHTING_ROUNDS; round++) {
        double sum = weights = 0;
        for (const gn_lens_view *view = views; view < views + count; view++) {
            const double value = logf(view->fit.focal_px), miss = round ? value - mean : 0,
                         weight = 1 / (variance_of(view) + miss * miss / 4);
            sum += weight * value;
            weights += weight;
        }
        mean = sum / weights;
    }
    /* Views repeat one another's errors, so the mean is taken to be as certain as an average one. */
    return (gn_lens_estimate){.focal_px = (float)exp(mean), .uncertainty = (float)sqrt(count / weights)};
}
