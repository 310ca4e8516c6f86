/* How each slot that a voxel probe lacks is made from those that it has (Calian's thesis, section 3.4). */
#pragma once

#include "light/slots.h"

/* Parses "global" or "direct". */
bool gn_fill_method_from_name(const char *name, gn_fill_method *method);

/* Whether a star with arms of this length shows the slot. */
bool gn_star_has_slot(int arm_cubes, int slot);

/* Tries every set of up to GN_MAX_TERMS known slots. For the larger star that takes a minute, so the results
 * are shipped. */
bool gn_slot_weights_search(int arm_cubes, gn_fill_method method, gn_slot_weights *weights, gn_error *error);

/* From probes/weights/. */
bool gn_slot_weights_load(int arm_cubes, gn_slot_weights weights[GN_FILL_METHODS], gn_error *error);
