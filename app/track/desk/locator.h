/* Follows the camera over the desk: it predicts a pose, checks it against the map, and falls back on the
 * keyviews after a jerk or a loss. Poses are in the map's frame, whose plane z = 0 is the desk. Use a locator
 * from one thread at a time.
 *
 * For each frame, call gn_locator_follow; then gn_locator_recover if that failed; then gn_locator_settle or
 * gn_locator_lose; and after settling, gn_locator_learn. */
#pragma once

#include "track/desk/keyviews.h"
#include "track/desk/map.h"

enum { GN_MAX_FURTHER = 48 };

/* A locator owns its parts, and a zeroed one is empty. Others may read its fields. */
typedef struct {
    gn_pyramid pyramid; /* It holds the present frame. */
    gn_desk_map *map;
    gn_keyviews *keyviews;

    gn_view view;      /* This is the present frame, with the last pose that was settled. */
    gn_desk_fix fix;   /* This is the frame's best attempt. */
    bool has_fix;      /* That attempt gives a pose. */
    bool was_settled;  /* The last frame had a pose, from the map or from elsewhere. */
    int last_agreeing; /* So many landmarks agreed in the last frame. */
    float speed_px;    /* The picture moved by this much since the last frame. */
    double time_s, last_time_s, last_interval_s;
    gn_motion last_motion;
    gn_pose_fit smoothed;
    gn_constraint further[GN_MAX_FURTHER]; /* The pose was settled with these. */
    int further_count;
} gn_locator;

/* Free the locator whether or not this succeeds. */
bool gn_locator_init(gn_locator *locator, int width, int height, gn_error *error);
void gn_locator_free(gn_locator *locator);

/* Forgets all that was learnt. */
void gn_locator_clear(gn_locator *locator);

/* Takes a frame, and follows it from the last one. The view is borrowed until the next call, and its pose is
 * ignored. Returns `has_fix`. */
bool gn_locator_follow(gn_locator *locator, const gn_view *view, double time_s);

/* Tries `hint`, which may be NULL, and then every keyview. Returns `has_fix`. */
bool gn_locator_recover(gn_locator *locator, const gn_pose *hint);

/* Returns how far the fix has moved the picture since the last frame. */
float gn_locator_fix_shift_px(const gn_locator *locator);

/* Settles on a pose from the fix, and from up to GN_MAX_FURTHER further constraints, whose residuals are in
 * standard deviations. */
void gn_locator_settle(gn_locator *locator, const gn_camera *camera, const gn_constraint *further, int count);

/* Settles on a pose that is known from elsewhere, for a frame with no fix. */
void gn_locator_settle_at(gn_locator *locator, const gn_camera *camera, const gn_pose *camera_from_map);

void gn_locator_lose(gn_locator *locator);

/* Extends the map and the keyviews. Returns gn_desk_map_log_gain. */
vec3s gn_locator_learn(gn_locator *locator, gn_still_test still, bool may_relearn_colours);
