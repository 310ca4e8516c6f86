/* Bundle adjustment over a sliding window (Triggs and others, "Bundle Adjustment: A Modern Synthesis"). The
 * last few keyframes' poses and the points that they saw are refined together, since on a plain desk a
 * thing's height and the camera's path can only be told apart that way. A keyframe that leaves the window is
 * taken as it stands. Poses are in the map's frame, whose plane z = 0 is the desk. All of these are plain
 * values, and the functions keep no state. */
#pragma once

#include <stdint.h>

#include "track/pose_fit.h"

enum { GN_KEYFRAMES = 8, GN_POSE_UNKNOWNS = 6 };

/* A sighting that moves with a keyframe, though it may be from a later frame. */
typedef struct {
    gn_pose camera_from_keyframe;
    float focal_px;
    gn_constraint constraints[2]; /* Their residuals are in standard deviations. */
} gn_point_sighting;

/* A point is taken to lie on the desk until its parallax shows otherwise, unless it stands out. */
typedef struct {
    vec3s position_mm;
    vec3s first_mm;        /* Its first sighting met the desk here. */
    bool stands_out;       /* It may well be part of a thing, so its height is never assumed. */
    float height_doubt_mm; /* This is the standard deviation of its height, or 0 if it lies on the desk. */

    int sighting_count;
    unsigned in_window; /* Bit k is set if sighting k holds. */
    gn_point_sighting sightings[GN_KEYFRAMES];
    /* Sightings that have left the window give these equations for the offset from `first_mm`. */
    double matrix[9], right[3];
} gn_map_point;

gn_map_point gn_map_point_at(vec3s first_mm, bool stands_out);

typedef struct {
    gn_pose camera_from_map;
    /* What is known of the pose apart from the points gives these equations for a gn_motion from it. */
    double matrix[GN_POSE_UNKNOWNS * GN_POSE_UNKNOWNS], right[GN_POSE_UNKNOWNS];
} gn_keyframe;

/* A zeroed bundle is empty. */
typedef struct {
    int64_t count; /* So many keyframes have been added. They take the places in turn. */
    gn_keyframe keyframes[GN_KEYFRAMES];
} gn_bundle;

/* The points are borrowed for a call. */
typedef struct {
    gn_map_point *const *points;
    int count;
} gn_point_list;

/* Returns whether a pose is far enough from the last keyframe's to be the next. */
bool gn_bundle_is_due(const gn_bundle *bundle, const gn_pose *camera_from_map);

/* Adds a keyframe in the place of the oldest. `points` must hold all that have sightings in the window. */
void gn_bundle_add_keyframe(gn_bundle *bundle, gn_point_list points, const gn_pose *camera_from_map,
                            bool is_certain);

/* Ties the last keyframe to points that do not move. Their residuals are in standard deviations. */
void gn_bundle_tie(gn_bundle *bundle, float focal_px, const gn_constraint *constraints, int count);

/* Gives a point a sighting from the last keyframe, or from a pose near it. */
void gn_bundle_add_sighting(const gn_bundle *bundle, gn_map_point *point, const gn_pose_fit *from,
                            const gn_constraint constraints[2]);

/* Takes one Gauss-Newton step. A keyframe's pose is thus refined once for each that follows it. */
void gn_bundle_adjust(gn_bundle *bundle, gn_point_list points);
