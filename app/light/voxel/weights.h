/* Expresses each slot that a voxel probe lacks as a weighted sum of the slots that it has (Calian's thesis,
 * section 3.4). `arm_cubes` is the kit's: 1 or 2. The functions keep no state, so any thread may call
 * them. */
#pragma once

#include "light/slots.h"

/* Parses "global" or "direct". Returns false for any other name. */
bool gn_fill_method_from_name(const char *name, gn_fill_method *method);

/* Returns whether any voxel face of the star belongs to the slot. */
bool gn_star_has_slot(int arm_cubes, int slot);

/* Finds the weights by trying every set of up to GN_MAX_TERMS of the probe's slots. For the larger star that
 * takes a minute, so the results ship with Gnomon. */
bool gn_slot_weights_search(int arm_cubes, gn_fill_method method, gn_slot_weights *weights, gn_error *error);

/* Loads the shipped weights of every method from probes/weights/. Fails if the file is missing or invalid. */
bool gn_slot_weights_load(int arm_cubes, gn_slot_weights weights[GN_FILL_METHODS], gn_error *error);
