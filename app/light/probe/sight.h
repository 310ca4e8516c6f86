/* Reads radiance at points of the kit in one frame, and skips the points that the probe hides. A kit view is
 * read-only, so threads may share it. */
#pragma once

#include "camera/view.h"

/* A mean of fewer than GN_MIN_POINT_SAMPLES is not worth taking. */
enum { GN_MAX_SPOTS = 1024, GN_MIN_SPOTS = 8 };

typedef struct {
    const gn_view *view;
    const gn_raycaster *probe; /* The probe's mesh, in the probe frame. */
    gn_pose board_from_probe, probe_from_board;
    vec3s eye_mm; /* Position of the camera in the probe frame. */
} gn_sight;

/* Collects the radiances of points for a robust mean. Start it with a count of 0. */
typedef struct {
    int count;
    float channels[3][GN_MAX_SPOTS];
} gn_spots;

/* The view and the raycaster are borrowed for as long as the result is used. */
gn_sight gn_sight_of(const gn_view *view, const gn_raycaster *probe, gn_pose board_from_probe);

/* Reads the radiance at a point. Returns false if the point is out of the picture or behind the probe. */
bool gn_sight_radiance(const gn_sight *sight, vec3s board_mm, vec3s *radiance);

/* Adds a point's radiance, times `gain`, to the samples. Returns false if the point cannot be seen, or the
 * samples are full. */
bool gn_sight_add_spot(const gn_sight *sight, vec3s board_mm, float gain, gn_spots *spots);

/* Converts a point from the probe frame to the board frame, and drops it onto the desk at z = 0. */
vec3s gn_sight_on_desk(const gn_sight *sight, vec3s probe_mm);

/* Returns each channel's mean between the quantiles `low` and `high`, which run from 0 to 1, or zero if there
 * are no samples. It may reorder the samples. */
vec3s gn_spots_mean(gn_spots *spots, float low, float high);
