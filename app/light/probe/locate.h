/* Finds where the probe really stands, from the edges of its parts. Use it from one thread at a time.
 */
#pragma once

#include "light/probe/sampler.h"

typedef struct gn_locator gn_locator;

/* The mesh is borrowed: a gn_probe_shape's. */
gn_locator *gn_locator_create(const gn_mesh *probe, gn_error *error);
void gn_locator_destroy(gn_locator **locator);

typedef enum { GN_PROBE_OUT_OF_VIEW, GN_PROBE_MISSING, GN_PROBE_FOUND } gn_probe_sighting;

/* Corrects x and y of the offset, and the turn, by up to about 10 mm and 45 degrees. They stay as they are
 * unless the probe is found. */
gn_probe_sighting gn_locate_probe(gn_locator *locator, const gn_view *view, gn_kit_settings *place);
