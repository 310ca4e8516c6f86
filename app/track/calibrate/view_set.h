/* The views that a calibration rests on, and what they still lack. Use a set from one thread at a time. */
#pragma once

#include "track/calibrate/target.h"

enum { GN_MAX_VIEWS = 30 };

/* How a target lies in a picture, worked out with a typical focal length. That reveals face-on views even
 * where a fit to them would not. */
typedef struct {
    vec3s normal; /* The target's unit normal in the camera's axes, pointing at the camera. */
    vec2s centre; /* Centre of the points' bounding box, in units of the picture's longer side. */
    float size;   /* Diagonal of the bounding box, in units of the picture's longer side. */
} gn_target_placement;

/* A set is large, so keep it off the stack. To start one, zero it and fill in the pictures' size. */
typedef struct {
    int width, height;
    int count;
    gn_target_detection views[GN_MAX_VIEWS];
    gn_target_placement placements[GN_MAX_VIEWS];
} gn_view_set;

/* Returns false if the detection is empty or gives no pose. */
bool gn_target_placement_of(const gn_view_set *set, const gn_target_detection *detection,
                            gn_target_placement *placement);

/* Returns how much two views differ, scaled so that both are worth having from about 1. */
float gn_target_placement_distance(const gn_target_placement *a, const gn_target_placement *b);

/* Copies a view into the set, unless it lies within `min_distance` of one that is there. A full set first
 * drops its most redundant view. Returns whether the view was added, as the last one. */
bool gn_view_set_add(gn_view_set *set, const gn_target_detection *detection, float min_distance);

/* Moves the last view into the removed one's place. */
void gn_view_set_remove(gn_view_set *set, int index);

/* The size of a corner region, as a fraction of the picture's width and height. */
#define GN_CORNER_FRACTION 0.22f

typedef struct {
    bool tilted_away[4]; /* Whether some view has the left, right, top or bottom side farther away. */
    bool corners[4];     /* Whether points reach the top left, top right, bottom left and bottom right. */
    vec2s span;          /* Extent of all the points, as fractions of the picture's width and height. */
    float steepest_deg, spread_deg; /* Greatest tilt of one view, and greatest angle between two. */
} gn_coverage;

gn_coverage gn_view_set_coverage(const gn_view_set *set);

/* Returns what the user should do next, as a static string, or NULL if nothing is missing. */
const char *gn_coverage_advice(const gn_coverage *coverage);
