/* Finds where one object comes to rest on another. Thread-safe. */
#pragma once

#include "scene/placement.h"

typedef struct {
    const gn_model *model; /* It is borrowed. */
    gn_placement placement;
} gn_placed_model;

/* Finds how far an object must rise, so that it just touches `support` when it is lowered from above. The
 * rise is negative if it hovers, and -INFINITY if it misses the support, or if that begins higher up than it
 * does. */
bool gn_rise_to_rest_mm(const gn_placed_model *object, const gn_placed_model *support, float *rise_mm,
                        gn_error *error);
