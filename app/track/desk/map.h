/* The desk's landmarks, and the camera's pose from them. The map grows as the camera moves, up to a fixed
 * size, and a landmark keeps its place once that has settled, so coming back undoes any drift. A view's
 * "board" is the map's frame here. Use a map from one thread at a time. */
#pragma once

#include "track/desk/landmark.h"

enum { GN_MAX_LANDMARKS = 2048 };

typedef struct gn_desk_map gn_desk_map;

/* A pose, and the sightings that it was fitted to. It is a plain value. */
typedef struct {
    gn_pose_fit fit;
    float deviation_px; /* The pose's standard deviation, where it shows most in the picture. */
    int sought, found, agreeing;
    int landmarks[GN_MAX_SOUGHT]; /* These were sought. Those that were found come first. */
    gn_sighting sightings[GN_MAX_SOUGHT];
    bool agrees[GN_MAX_SOUGHT];
} gn_desk_fix;

gn_desk_map *gn_desk_map_create(gn_error *error);
void gn_desk_map_destroy(gn_desk_map **map);
void gn_desk_map_clear(gn_desk_map *map);
int gn_desk_map_size(const gn_desk_map *map);

/* Looks for the landmarks from the view's pose, which must be right to about 2% of the picture's width.
 * `slack_px` is the misfit that the camera's motion excuses. None agree if no pose fits. */
void gn_desk_map_fix(const gn_desk_map *map, const gn_pyramid *pyramid, const gn_view *view, float slack_px,
                     gn_desk_fix *fix);

/* Tells whether a pixel shows nothing that may move, such as the kit, a hand or its shadow. */
typedef struct {
    bool (*is_still)(const void *context, vec2s pixel);
    const void *context;
} gn_still_test;

/* A frame whose pose has been settled. Everything is borrowed for the call. */
typedef struct {
    const gn_pyramid *pyramid;
    const gn_view *view;
    const gn_desk_fix *fix;       /* It was made for this frame, and the map has not changed since. */
    const gn_constraint *further; /* The pose was fitted to these too. Their points do not move. */
    int further_count;
    bool is_certain; /* The pose is known from elsewhere, and owes nothing to the map. */
    gn_still_test still;
    float blur_px; /* The pose's errors, with those of motion, have about this standard deviation. */
} gn_map_lesson;

/* Refines the landmarks that were seen, by bundle adjustment, drops those that have long been missing, and
 * adds new ones where the picture has none. */
void gn_desk_map_learn(gn_desk_map *map, const gn_map_lesson *lesson);

/* Measures how much brighter each channel of the landmarks is than when they were learnt, in the exposure of
 * the response's reference pixel. Call it before gn_desk_map_learn. The measure does not drift, since their
 * colours are kept; but with `may_relearn`, one that differs much from the rest takes its new colour. The
 * last result holds if too few are seen. */
vec3s gn_desk_map_log_gain(gn_desk_map *map, const gn_map_lesson *lesson, bool may_relearn);
