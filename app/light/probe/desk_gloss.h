/* Measures the desk's gloss from its sheen. A varnish adds the lamps' highlights and, toward the horizon, a
 * growing reflection of the room, and both have the light's colour rather than the desk's. These functions
 * keep no state. */
#pragma once

#include "camera/view.h"
#include "light/light.h"

enum { GN_TRIED_ROUGHNESSES = 7 };

/* How badly each trial roughness explains the desk. The last stands for a matte desk. */
typedef struct {
    float costs[GN_TRIED_ROUGHNESSES];
} gn_gloss_costs;

/* The light is in the view's exposure, and the view's response has its unevenness. Returns false if too
 * little of the desk around the page is in view. */
bool gn_score_desk_gloss(const gn_view *view, const gn_light *light, vec2s page_half_mm,
                         gn_gloss_costs *scores);

/* Returns the roughness that fits best, or `usual` unless that one fits clearly better. */
float gn_choose_desk_roughness(const gn_gloss_costs *scores, float usual);
