#include "track/tracker.h"

#include <stdlib.h>

#include "track/acquire.h"
#include "track/edges.h"
#include "track/match.h"

enum {
    MAX_ROUNDS = 5, /* Rounds of measuring the edges and fitting to them. */
    FIT_STEPS = 3,
    MATCH_STEPS = 8,
    MIN_MATCHED_TAGS = 7, /* A matched tag gives only its centre, so many are needed. */
    MIN_UNAIDED_TAGS = 5, /* So many tags agree on a pose only if they are the sheet's. */
    RECHECK_FRAMES = 15,  /* Frames between searches that are only a precaution. */
    /* The slow searches take turns, at these frames of that period. */
    SHARPENED_TURN = 5,
    MIRRORED_TURN = 10
};

static const float CONVERGED_PX = 0.05f;
/* Matching is good to about a pixel, so edges that move the pose farther were misled by blur. */
static const float MAX_SNAP_PX = 1.5f;

/* The prior allows for twice or half of the first guess at the focal length. */
static const double FOCAL_PRIOR_INFORMATION = 1 / (0.35 * 0.35);
/* Fraction of the focal length's information that each frame keeps. Errors repeat between frames, and lenses
 * refocus. */
static const double FOCAL_FORGETTING_FACTOR = 0.98, ZOOM_FORGETTING_FACTOR = 0.3;

typedef struct {
    gn_pose_fit fit;
    int tags_seen; /* Number of tags that support the pose, or 0 if there is no pose. */
    int tags_in_frame;
} candidate;

struct gn_tracker {
    const gn_board *board;
    gn_camera camera;
    bool is_unsmoothed;
    double forgetting_factor;
    gn_focal_prior focal;
    gn_sheet_state state;
    int frames_in_state;
    bool has_looked; /* The first frame may be the only one, so it gets every search. */
    bool is_guided;  /* `expected` holds for the next frame. */
    gn_pose expected;
    candidate measured; /* The last frame's result, before smoothing. */
    gn_pose_fit smoothed;
    gn_motion last_motion;
    double last_time_s, last_interval_s;
    gn_edges edges;
};

gn_tracker *gn_tracker_create(const gn_tracker_options *options, gn_error *error) {
    gn_tracker *tracker = gn_alloc(1, sizeof *tracker, error);
    if (!tracker)
        return NULL;
    const float first_focal_px =
        options->guessed_focal_px > 0
            ? options->guessed_focal_px
            : GN_TYPICAL_FOCAL_OF_SIDE * (float)gn_max(options->width, options->height);
    tracker->board = options->board;
    tracker->forgetting_factor = options->zooms ? ZOOM_FORGETTING_FACTOR : FOCAL_FORGETTING_FACTOR;
    tracker->is_unsmoothed = options->is_unsmoothed;
    tracker->camera = options->camera ? *options->camera
                                      : gn_camera_pinhole(options->width, options->height, first_focal_px);
    tracker->focal = (gn_focal_prior){.focal_px = tracker->camera.focal_px.x,
                                      .information = options->camera ? 0 : FOCAL_PRIOR_INFORMATION};
    tracker->smoothed =
        (gn_pose_fit){.camera_from_board = gn_pose_identity(), .focal_px = tracker->focal.focal_px};
    return tracker;
}

void gn_tracker_destroy(gn_tracker **tracker) {
    free(*tracker);
    *tracker = NULL;
}

/* What the old shape told of the focal length no longer holds. */
void gn_tracker_note_reshaped(gn_tracker *tracker, float growth) {
    vec3s *measured_mm = &tracker->measured.fit.camera_from_board.translation_mm,
          *smoothed_mm = &tracker->smoothed.camera_from_board.translation_mm;
    *measured_mm = glms_vec3_scale(*measured_mm, growth);
    *smoothed_mm = glms_vec3_scale(*smoothed_mm, growth);
    tracker->focal.information = fmin(tracker->focal.information, FOCAL_PRIOR_INFORMATION);
}

void gn_tracker_expect(gn_tracker *tracker, const gn_pose *camera_from_board) {
    tracker->expected = *camera_from_board;
    tracker->is_guided = true;
}

void gn_tracker_cut(gn_tracker *tracker) {
    tracker->state = GN_SHEET_LOST;
    tracker->measured = (candidate){0};
    tracker->has_looked = tracker->is_guided = false;
}

static gn_camera camera_with_focal(const gn_tracker *tracker, float focal_px) {
    gn_camera camera = tracker->camera;
    camera.focal_px = glms_vec2_scale(camera.focal_px, focal_px / camera.focal_px.x);
    return camera;
}

static gn_view seen_from(const gn_tracker *tracker, gn_view view, const gn_pose_fit *fit) {
    view.camera = camera_with_focal(tracker, fit->focal_px);
    view.camera_from_board = fit->camera_from_board;
    return view;
}

static float largest_shift_px(const gn_board *board, const gn_pose_fit *before, const gn_pose_fit *after) {
    float shift_px = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        vec3s corner_mm = gn_board_tag_point(board, id, 0, 0);
        shift_px = fmaxf(shift_px, glms_vec2_distance(gn_pose_fit_project(before, corner_mm),
                                                      gn_pose_fit_project(after, corner_mm)));
    }
    return shift_px;
}

/* Pulls a nearly right pose onto the tags' edges. */
static candidate snap_to_edges(gn_tracker *tracker, gn_view view, gn_pose_fit fit) {
    gn_edges *edges = &tracker->edges;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        gn_pose_fit before = fit;
        view = seen_from(tracker, view, &fit);
        gn_edges_measure(tracker->board, &view, false, edges);
        if (!gn_pose_fit_refine(&fit, edges->constraints, edges->count, tracker->focal, FIT_STEPS))
            return (candidate){0};
        if (largest_shift_px(tracker->board, &before, &fit) < CONVERGED_PX)
            break;
    }
    return (candidate){.fit = fit,
                       .tags_seen = edges->tags_seen >= GN_MIN_TAGS ? edges->tags_seen : 0,
                       .tags_in_frame = edges->tags_in_frame};
}

static bool lost_tags(const gn_tracker *tracker, const candidate *found) {
    return !found->tags_seen || 5 * found->tags_seen < 4 * tracker->measured.tags_seen;
}

/* Recovers by template matching from a prediction that is off by more than the edges can reach. */
static candidate match(gn_tracker *tracker, gn_view view, gn_pose_fit fit) {
    gn_constraint constraints[GN_MAX_MATCHES];
    view = seen_from(tracker, view, &fit);
    int tags = gn_match_tags(tracker->board, &view, constraints);
    if (tags < MIN_MATCHED_TAGS ||
        !gn_pose_fit_refine(&fit, constraints, 2 * tags, tracker->focal, MATCH_STEPS))
        return (candidate){0};
    candidate snapped = snap_to_edges(tracker, view, fit);
    bool is_better = 4 * snapped.tags_seen >= 3 * tags &&
                     largest_shift_px(tracker->board, &fit, &snapped.fit) < MAX_SNAP_PX;
    return is_better ? snapped : (candidate){.fit = fit, .tags_seen = tags, .tags_in_frame = tags};
}

/* Fits to a third of the edges. That removes most of a prediction's error, so one round with all edges
 * usually converges. */
static gn_pose_fit coarsely_refined(gn_tracker *tracker, gn_view view, gn_pose_fit predicted) {
    gn_pose_fit fit = predicted;
    gn_edges *edges = &tracker->edges;
    view = seen_from(tracker, view, &fit);
    gn_edges_measure(tracker->board, &view, true, edges);
    return 2 * edges->tags_seen > tracker->measured.tags_seen &&
                   gn_pose_fit_refine(&fit, edges->constraints, edges->count, tracker->focal, FIT_STEPS)
               ? fit
               : predicted;
}

/* Edges are the more precise, so both predictions try them before either falls back on matching. */
static candidate follow(gn_tracker *tracker, gn_view view, double time_s) {
    gn_pose_fit predictions[2];
    int count = 0;
    if (tracker->state == GN_SHEET_TRACKED)
        predictions[count++] =
            (gn_pose_fit){.camera_from_board = gn_pose_extrapolated(
                              &tracker->measured.fit.camera_from_board, tracker->last_motion,
                              tracker->last_interval_s, time_s - tracker->last_time_s),
                          .focal_px = tracker->focal.focal_px};
    if (tracker->is_guided)
        predictions[count++] =
            (gn_pose_fit){.camera_from_board = tracker->expected, .focal_px = tracker->focal.focal_px};
    candidate best = {0};
    for (int i = 0; i < 2 * count && lost_tags(tracker, &best); i++) {
        const candidate found =
            i < count ? snap_to_edges(tracker, view, coarsely_refined(tracker, view, predictions[i]))
                      : match(tracker, view, predictions[2 * count - 1 - i]);
        best = found.tags_seen > best.tags_seen ? found : best;
    }
    return best;
}

static bool is_turn(const gn_tracker *tracker, int turn) {
    return !tracker->has_looked || tracker->frames_in_state == turn;
}

/* Fewer tags than before, or than there should be, may mean a hand, or a pose that is half wrong. A guide
 * knows the pose without the sheet, so it can wait for the next check. */
static bool is_doubtful(const gn_tracker *tracker, const candidate *followed) {
    const bool is_sparse = !followed->tags_seen || 3 * followed->tags_seen < 2 * followed->tags_in_frame;
    return (is_turn(tracker, 0) && is_sparse) || (!tracker->is_guided && lost_tags(tracker, followed));
}

/* Holds decoded tags against the rest of the sheet, since a few unrelated ones can fit some pose. They are
 * the sheet's if there are many, or if half of the tags that the pose puts in the picture are there. */
static candidate verified(gn_tracker *tracker, gn_view view, gn_pose_fit fit, int decoded) {
    const candidate snapped = snap_to_edges(tracker, view, fit);
    const int in_frame = tracker->edges.tags_in_frame;
    if (2 * snapped.tags_seen >= gn_max(decoded, in_frame))
        return snapped;
    const candidate matched = match(tracker, view, fit);
    if (2 * matched.tags_seen >= gn_max(decoded, in_frame))
        return matched;
    if (gn_max(decoded, snapped.tags_seen) < MIN_UNAIDED_TAGS)
        return (candidate){0};
    /* Tags that are too small or blurred for edges leave only their corners. */
    return 2 * snapped.tags_seen >= decoded
               ? snapped
               : (candidate){.fit = fit, .tags_seen = decoded, .tags_in_frame = decoded};
}

/* Searches the whole frame, and replaces *best with anything better. */
static bool search(gn_tracker *tracker, gn_view view, gn_tag_search how, candidate *best, gn_error *error) {
    gn_pose_fit fit;
    const int tags =
        gn_acquire(tracker->board, view.image, how, &tracker->camera, tracker->focal, &fit, error);
    const candidate found = tags > 0 ? verified(tracker, view, fit, tags) : (candidate){0};
    if (found.tags_seen > best->tags_seen)
        *best = found;
    return tags >= 0;
}

static bool search_if_needed(gn_tracker *tracker, gn_view view, candidate *best, gn_error *error) {
    if (is_doubtful(tracker, best) && !search(tracker, view, GN_SEARCH_QUICK, best, error))
        return false;
    if (tracker->is_guided)
        return true;
    return (best->tags_seen || !is_turn(tracker, 0) ||
            search(tracker, view, GN_SEARCH_THOROUGH, best, error)) &&
           (best->tags_seen || !is_turn(tracker, SHARPENED_TURN) ||
            search(tracker, view, GN_SEARCH_SHARPENED, best, error));
}

static void accept(gn_tracker *tracker, const candidate *found, double time_s) {
    if (tracker->state == GN_SHEET_TRACKED) {
        tracker->last_motion =
            gn_motion_between(&tracker->measured.fit.camera_from_board, &found->fit.camera_from_board);
        tracker->last_interval_s = time_s - tracker->last_time_s;
    } else {
        tracker->last_interval_s = 0;
    }
    if (tracker->state == GN_SHEET_TRACKED && !tracker->is_unsmoothed)
        gn_pose_fit_smooth(&tracker->smoothed, &found->fit);
    else
        tracker->smoothed = found->fit;
    if (tracker->focal.information > 0)
        tracker->focal =
            (gn_focal_prior){.focal_px = found->fit.focal_px,
                             .information = fmax(FOCAL_PRIOR_INFORMATION,
                                                 tracker->forgetting_factor * found->fit.focal_information)};
    tracker->last_time_s = time_s;
}

static gn_sheet_state why_not_tracked(const gn_tracker *tracker, const gn_image *image) {
    if (tracker->state == GN_SHEET_TRACKED || tracker->is_guided)
        return GN_SHEET_LOST;
    if (!is_turn(tracker, MIRRORED_TURN))
        return tracker->state;
    gn_pose_fit fit;
    int tags =
        gn_acquire(tracker->board, image, GN_SEARCH_MIRRORED, &tracker->camera, tracker->focal, &fit, NULL);
    return tags > 0 ? GN_SHEET_MIRRORED : GN_SHEET_LOST;
}

bool gn_tracker_update(gn_tracker *tracker, const gn_frame *frame, const gn_response *response,
                       gn_tracking *tracking, gn_error *error) {
    gn_view view = {.image = &frame->image, .response = response};
    candidate best = follow(tracker, view, frame->time_s);
    if (!search_if_needed(tracker, view, &best, error))
        return false;
    if (best.tags_seen)
        accept(tracker, &best, frame->time_s);

    gn_sheet_state state = best.tags_seen ? GN_SHEET_TRACKED : why_not_tracked(tracker, &frame->image);
    tracker->frames_in_state = state == tracker->state ? (tracker->frames_in_state + 1) % RECHECK_FRAMES : 1;
    tracker->state = state;
    tracker->measured = best;
    tracker->has_looked = true;
    tracker->is_guided = false;
    const gn_pose same = gn_pose_identity();
    *tracking = (gn_tracking){
        .state = state,
        .camera_from_board = tracker->smoothed.camera_from_board,
        .camera = camera_with_focal(tracker, tracker->smoothed.focal_px),
        .tags_seen = best.tags_seen,
        .focal_uncertainty =
            tracker->focal.information > 0 ? (float)(1 / sqrt(tracker->focal.information)) : 0,
        .information = gn_pose_fit_information(&tracker->smoothed, &same),
    };
    return true;
}
