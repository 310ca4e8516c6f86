/* Reading radiance at points of the kit in one frame, past the probe that may hide them. */
#pragma once

#include "camera/view.h"

enum { GN_MAX_SPOTS = 1024, GN_MIN_SPOTS = 8 }; /* fewer are not worth a mean */

typedef struct {
    const gn_view *view;
    const gn_raycaster *probe;
    gn_pose board_from_probe, probe_from_board;
    vec3s eye_mm; /* in the probe frame */
} gn_sight;

/* The radiances of a patch's spots. Start it with a count of 0. */
typedef struct {
    int count;
    float channels[3][GN_MAX_SPOTS];
} gn_spots;

/* The view and the probe are borrowed. */
gn_sight gn_sight_of(const gn_view *view, const gn_raycaster *probe, gn_pose board_from_probe);

/* Returns false if the point is out of the picture or behind the probe. */
bool gn_sight_radiance(const gn_sight *sight, vec3s board_mm, vec3s *radiance);

/* Adds the point's radiance, times a gain, if it can be seen. */
bool gn_sight_add_spot(const gn_sight *sight, vec3s board_mm, float gain, gn_spots *spots);

/* A spot of the desk, given in the probe frame, in the board frame. */
vec3s gn_sight_on_desk(const gn_sight *sight, vec3s probe_mm);

/* In each channel, the mean of the spots ranked between two fractions; zero without spots. */
vec3s gn_spots_mean(gn_spots *spots, float low, float high);
