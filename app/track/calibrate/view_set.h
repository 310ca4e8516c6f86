/* The views that a calibration rests on, and what they still lack. Use a set from one thread at a time. */
#pragma once

#include "track/calibrate/target.h"

enum { GN_MAX_VIEWS = 30 };

/* How a target stands in the picture, worked out with a usual lens. That tells face-on views even where a fit
 * to them would not. */
typedef struct {
    vec3s normal; /* in the camera's axes, toward it */
    vec2s centre; /* in picture widths, as is the size */
    float size;
} gn_stance;

/* Large: allocate it. Zeroed but for the size, it is empty. */
typedef struct {
    int width, height;
    int count;
    gn_sighting views[GN_MAX_VIEWS];
    gn_stance stances[GN_MAX_VIEWS];
} gn_view_set;

bool gn_stance_of(const gn_view_set *set, const gn_sighting *sighting, gn_stance *stance);

/* About 1 between two views that are both worth having. */
float gn_stance_distance(const gn_stance *a, const gn_stance *b);

/* Adds a view unless it is nearer than this to one in the set. A full set gives up its most redundant. */
bool gn_view_set_add(gn_view_set *set, const gn_sighting *sighting, float least_distance);

void gn_view_set_remove(gn_view_set *set, int index);

#define GN_CORNER_SHARE 0.22f /* of the picture's width and height */

/* Sides are left, right, top and bottom; corners are top left, top right, bottom left and bottom right. */
typedef struct {
    bool tilted_away[4], corners[4];
    vec2s span;                     /* of all the points, as shares of the picture's width and height */
    float steepest_deg, spread_deg; /* of one view, and between two */
} gn_coverage;

gn_coverage gn_view_set_coverage(const gn_view_set *set);

/* What the user should do next, or NULL if nothing is missing. */
const char *gn_coverage_wish(const gn_coverage *coverage);
