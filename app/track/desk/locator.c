#include "track/desk/locator.h"

#include <string.h>

enum { MIN_AGREEING = 9, MIN_AGREEING_AFTER_LOSS = 14 };

/* These are in the texels of the pyramid's first level: the least misfit that is excused, the least error of
 * a pose, and the largest deviation that a fix may have. */
static const float SLACK_TEXELS = 0.4f, BLUR_TEXELS = 0.12f, MAX_DEVIATION_TEXELS = 0.75f;

/* A rolling shutter bends the picture, and motion blurs it. These shares of the picture's shift between two
 * frames add to the slack and to the error. */
static const float SLACK_PER_SPEED = 0.12f, BLUR_PER_SPEED = 0.006f;

/* Smoothing trusts the fit this much more than its information says, since a lag would show more than its
 * noise. */
static const double AGILITY = 6;

bool gn_locator_init(gn_locator *locator, int width, int height, gn_error *error) {
    return gn_pyramid_init(&locator->pyramid, width, height, error) &&
           (locator->map = gn_desk_map_create(error)) &&
           (locator->keyviews = gn_keyviews_create(&locator->pyramid, error));
}

void gn_locator_free(gn_locator *locator) {
    gn_keyviews_destroy(&locator->keyviews);
    gn_desk_map_destroy(&locator->map);
    gn_pyramid_free(&locator->pyramid);
}

static void drop_fix(gn_locator *locator) {
    locator->has_fix = false;
    locator->fix.sought = locator->fix.found = locator->fix.agreeing = 0;
}

void gn_locator_clear(gn_locator *locator) {
    gn_desk_map_clear(locator->map);
    gn_keyviews_clear(locator->keyviews);
    drop_fix(locator);
    locator->was_settled = false;
}

/* Returns how far the desk in the middle of the picture has moved since the last pose. */
static float shift_px(const gn_locator *locator, const gn_pose *pose) {
    gn_view moved = locator->view;
    const gn_ray ray = gn_view_ray(&moved, moved.camera.centre_px);
    const float distance_mm = fminf(gn_distance_to_desk(ray), fabsf(ray.origin.z) / GN_MIN_FACING);
    moved.camera_from_board = *pose;
    return glms_vec2_distance(gn_view_nearest_pixel(&moved, gn_along(ray.origin, ray.direction, distance_mm)),
                              moved.camera.centre_px);
}

float gn_locator_fix_shift_px(const gn_locator *locator) {
    return locator->was_settled ? shift_px(locator, &locator->fix.fit.camera_from_board) : 0;
}

/* A hand may hide many landmarks, so a track only needs most of the found ones to agree. After a loss, a good
 * part of the sought ones must too, since wood looks much alike in many places. */
static bool is_credible(const gn_locator *locator, const gn_desk_fix *fix, bool is_continued) {
    return fix->deviation_px < MAX_DEVIATION_TEXELS * locator->pyramid.levels->texel_px &&
           2 * fix->agreeing >= fix->found &&
           (is_continued ? fix->agreeing >= MIN_AGREEING
                         : fix->agreeing >= MIN_AGREEING_AFTER_LOSS && 5 * fix->agreeing >= 2 * fix->sought);
}

static float slack_px(const gn_locator *locator, float speed_px) {
    return SLACK_TEXELS * locator->pyramid.levels->texel_px + SLACK_PER_SPEED * speed_px;
}

/* Keeps the attempt if it is the best so far. Returns whether it is so good that no other is needed. */
static bool attempt(gn_locator *locator, const gn_pose *pose, bool is_continued) {
    gn_view view = locator->view;
    gn_desk_fix fix;
    view.camera_from_board = *pose;
    const float speed_px = locator->was_settled ? fmaxf(shift_px(locator, pose), locator->speed_px) : 0;
    gn_desk_map_fix(locator->map, &locator->pyramid, &view, slack_px(locator, speed_px), &fix);
    const bool credible = is_credible(locator, &fix, is_continued);
    if (locator->has_fix ? credible && fix.agreeing > locator->fix.agreeing : true) {
        locator->fix = fix;
        locator->has_fix = credible;
    }
    return credible && (3 * fix.agreeing >= 2 * fix.sought ||
                        (is_continued && 5 * fix.agreeing >= 4 * locator->last_agreeing));
}

static void attempt_guesses(gn_locator *locator, bool latest_only) {
    gn_pose guesses[GN_MAX_GUESSES];
    const int count =
        gn_keyviews_guess(locator->keyviews, &locator->pyramid, &locator->view, latest_only, guesses);
    for (int i = 0; i < count; i++)
        if (attempt(locator, &guesses[i], latest_only))
            return;
}

bool gn_locator_follow(gn_locator *locator, const gn_view *view, double time_s) {
    const gn_pose last = locator->view.camera_from_board;
    gn_pyramid_fill(&locator->pyramid, view->image);
    locator->view = *view;
    locator->view.camera_from_board = last;
    locator->time_s = time_s;
    drop_fix(locator);
    if (!locator->was_settled || gn_desk_map_size(locator->map) < MIN_AGREEING)
        return false;
    const gn_pose predicted = gn_pose_extrapolated(&last, locator->last_motion, locator->last_interval_s,
                                                   time_s - locator->last_time_s);
    if (!attempt(locator, &predicted, true))
        attempt_guesses(locator, true);
    return locator->has_fix;
}

bool gn_locator_recover(gn_locator *locator, const gn_pose *hint) {
    if (gn_desk_map_size(locator->map) >= MIN_AGREEING_AFTER_LOSS)
        attempt_guesses(locator, false);
    /* This comes last, so that a frame with no fix still tells which landmarks are missing at the hint. */
    if (hint)
        attempt(locator, hint, true);
    return locator->has_fix;
}

static void advance(gn_locator *locator, const gn_camera *camera) {
    const gn_pose *pose = &locator->smoothed.camera_from_board;
    locator->speed_px = locator->was_settled ? shift_px(locator, pose) : 0;
    locator->last_interval_s = locator->was_settled ? locator->time_s - locator->last_time_s : 0;
    if (locator->was_settled)
        locator->last_motion = gn_motion_between(&locator->view.camera_from_board, pose);
    locator->view.camera = *camera;
    locator->view.camera_from_board = *pose;
    locator->last_time_s = locator->time_s;
    locator->last_agreeing = locator->fix.agreeing;
    locator->was_settled = true;
}

void gn_locator_settle(gn_locator *locator, const gn_camera *camera, const gn_constraint *further,
                       int count) {
    gn_pose_fit fit = locator->fix.fit;
    /* A new estimate of the focal length moves the camera back with it, and keeps the picture. */
    fit.camera_from_board.translation_mm.z *= camera->focal_px.x / fit.focal_px;
    fit.focal_px = camera->focal_px.x;
    gn_pose_fit_add(&fit, further, count);
    memcpy(locator->further, further, (size_t)count * sizeof *further);
    locator->further_count = count;
    for (int i = 0; i < GN_COUNT(fit.information); i++)
        fit.information[i] *= AGILITY;
    if (locator->was_settled && locator->smoothed.focal_px == fit.focal_px)
        gn_pose_fit_smooth(&locator->smoothed, &fit);
    else
        locator->smoothed = fit;
    advance(locator, camera);
}

void gn_locator_settle_at(gn_locator *locator, const gn_camera *camera, const gn_pose *camera_from_map) {
    locator->smoothed = (gn_pose_fit){.camera_from_board = *camera_from_map, .focal_px = camera->focal_px.x};
    locator->further_count = 0;
    /* Sightings that were too weak to give a pose still teach the map, if most of them bear this one out. */
    gn_desk_fix *fix = &locator->fix;
    fix->agreeing = 0;
    for (int i = 0; i < fix->found; i++)
        fix->agreeing += fix->agrees[i] =
            gn_sighting_agrees(&fix->sightings[i], &locator->smoothed, slack_px(locator, locator->speed_px));
    if (fix->agreeing < MIN_AGREEING || 2 * fix->agreeing < fix->found) {
        memset(fix->agrees, 0, sizeof fix->agrees);
        fix->agreeing = 0;
    }
    advance(locator, camera);
}

void gn_locator_lose(gn_locator *locator) {
    locator->was_settled = false;
}

vec3s gn_locator_learn(gn_locator *locator, gn_still_test still, bool may_relearn_colours) {
    const gn_map_lesson lesson = {.pyramid = &locator->pyramid,
                                  .view = &locator->view,
                                  .fix = &locator->fix,
                                  .further = locator->further,
                                  .further_count = locator->further_count,
                                  .is_certain = !locator->has_fix,
                                  .still = still,
                                  .blur_px = BLUR_TEXELS * locator->pyramid.levels->texel_px +
                                             BLUR_PER_SPEED * locator->speed_px};
    const vec3s log_gain = gn_desk_map_log_gain(locator->map, &lesson, may_relearn_colours);
    gn_desk_map_learn(locator->map, &lesson);
    gn_keyviews_add(locator->keyviews, &locator->pyramid, &locator->view);
    return log_gain;
}
