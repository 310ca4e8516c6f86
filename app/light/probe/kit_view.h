/* Reads radiance at points of the kit in one frame, and skips the points that the probe hides. A kit view is
 * read-only, so threads may share it. */
#pragma once

#include "camera/view.h"

/* A mean of fewer than GN_MIN_POINT_SAMPLES is not worth taking. */
enum { GN_MAX_POINT_SAMPLES = 1024, GN_MIN_POINT_SAMPLES = 8 };

typedef struct {
    const gn_view *view;
    const gn_raycaster *probe; /* The probe's mesh, in the probe frame. */
    gn_pose board_from_probe, probe_from_board;
    vec3s eye_mm; /* Position of the camera in the probe frame. */
} gn_kit_view;

/* Collects the radiances of points for a robust mean. Start it with a count of 0. */
typedef struct {
    int count;
    float channels[3][GN_MAX_POINT_SAMPLES];
} gn_point_samples;

/* The view and the raycaster are borrowed for as long as the result is used. */
gn_kit_view gn_kit_view_of(const gn_view *view, const gn_raycaster *probe, gn_pose board_from_probe);

/* Reads the radiance at a point. Returns false if the point is out of the picture or behind the probe. */
bool gn_kit_view_radiance(const gn_kit_view *kit_view, vec3s board_mm, vec3s *radiance);

/* Adds a point's radiance, times `gain`, to the samples. Returns false if the point cannot be seen, or the
 * samples are full. */
bool gn_kit_view_add_sample(const gn_kit_view *kit_view, vec3s board_mm, float gain,
                            gn_point_samples *samples);

/* Converts a point from the probe frame to the board frame, and drops it onto the desk at z = 0. */
vec3s gn_kit_view_desk_point(const gn_kit_view *kit_view, vec3s probe_mm);

/* Returns each channel's mean between the quantiles `low` and `high`, which run from 0 to 1, or zero if there
 * are no samples. It may reorder the samples. */
vec3s gn_point_samples_mean(gn_point_samples *samples, float low, float high);
