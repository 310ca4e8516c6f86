#pragma once

#include "core/geometry/raycast.h"
#include "scene/scene.h"

/* How far along a ray in the board frame it meets a placed model, above the desk; infinite if never. */
float gn_pick_distance_mm(const gn_model *model, gn_placement placement, gn_ray ray);

/* An object whose model is not ready is a disc on the desk meanwhile. */
#define GN_STAND_IN_RADIUS_MM 25.0f
float gn_pick_stand_in_mm(vec2s at_mm, gn_ray ray);
