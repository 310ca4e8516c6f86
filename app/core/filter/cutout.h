/* A picture with transparency, and the steps that keep the colours of its transparent pixels out of a
 * filter's result. Threads may use separate cutouts. */
#pragma once

#include "core/math/map.h"

/* A zeroed cutout is empty. */
typedef struct {
    gn_map colour; /* Colours that are not premultiplied, except where a function below says so. */
    gn_map alpha;  /* Opacity from 0 to 1, the same in each channel. It is empty if all is opaque. */
} gn_cutout;

void gn_cutout_free(gn_cutout *cutout);

static inline bool gn_cutout_is_opaque(const gn_cutout *cutout) {
    return !cutout->alpha.texels;
}

/* These multiply the colours by alpha, and divide them by it. A weighted mean of pixels belongs between the
 * two (Porter and Duff, "Compositing Digital Images"). Division makes wholly transparent pixels black, and
 * then limits alpha to its range. */
void gn_cutout_premultiply(const gn_cutout *cutout);
void gn_cutout_unpremultiply(const gn_cutout *cutout);

/* Gives wholly transparent pixels the colours of the visible ones nearby, for filters that are not weighted
 * means. Fails only when memory runs out. */
bool gn_cutout_bleed(const gn_cutout *cutout, gn_error *error);

/* Allocates a copy of an image, bled likewise. The caller frees it even after failure. */
bool gn_image_bleed(const gn_image *image, gn_image *copy, gn_error *error);
