/* Finds where the probe really stands in one frame, from the edges of its parts. Use a locator from one
 * thread at a time. */
#pragma once

#include "light/probe/sampler.h"
#include "track/page.h"

typedef struct gn_locator gn_locator;

/* `probe` is the mesh of a gn_probe_shape. It is borrowed, and outlives the locator. Returns NULL on
 * failure. */
gn_locator *gn_locator_create(const gn_mesh *probe, gn_error *error);
void gn_locator_destroy(gn_locator **locator);

typedef enum { GN_PROBE_OUT_OF_VIEW, GN_PROBE_MISSING, GN_PROBE_FOUND } gn_locate_result;

/* Searches around `place`, and corrects its x and y offset by up to about 10 mm and its turn by up to about
 * 45 degrees. `place` is unchanged unless the result is GN_PROBE_FOUND. */
gn_locate_result gn_locate_probe(gn_locator *locator, const gn_view *view, gn_kit_settings *place);

/* Measures the print's scale against the probe, whose size is known: the scale is the one at which the
 * probe's outline fits best. The view was tracked on a print of `assumed_scale`, and `place` is as above. */
gn_print_scale gn_scale_of_probe(gn_locator *locator, const gn_view *view, float assumed_scale,
                                 const gn_kit_settings *place);
