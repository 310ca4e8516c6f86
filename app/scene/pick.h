/* Finds where a pointer's ray hits an object. Rays are in the board frame, in millimetres, with unit
 * directions. Thread-safe. */
#pragma once

#include "core/geometry/raycast.h"
#include "scene/placement.h"

/* Returns the distance along a ray to its first hit on a placed model above the desk, or INFINITY for a
 * miss. */
float gn_pick_distance_mm(const gn_model *model, gn_placement placement, gn_ray ray);

/* Until its model is ready, an object is shown as a disc of this radius on the desk. */
#define GN_PLACEHOLDER_RADIUS_MM 25.0f

/* Returns the distance along a ray to that disc, centred on `at_mm`, or INFINITY for a miss. */
float gn_pick_placeholder_mm(vec2s at_mm, gn_ray ray);
