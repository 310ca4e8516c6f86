/* Finds the picture among the parts, layers and views of an OpenEXR file. Thread-safe. */
#pragma once

#include "io/map/openexr.h"

/* The better kinds come first. */
typedef enum {
    GN_LAYER_RGB,         /* Red, green and blue. */
    GN_LAYER_LUMA_CHROMA, /* Y, with RY = R / Y - 1 and BY = B / Y - 1. */
    GN_LAYER_TWO_COLOURS, /* Two of red, green and blue. The third counts as 0. */
    GN_LAYER_GREY,        /* One channel. */
    GN_LAYER_COLOURLESS,  /* One channel, of depth or alpha. */
} gn_layer_kind;

typedef struct {
    int part;
    gn_layer_kind kind;
    const gn_exr_channel *channels[3]; /* They are in the order given above, and NULL where absent. */
    const gn_exr_channel *alpha;       /* It is NULL if the layer has none. */
} gn_exr_layer;

/* Chooses the finished picture, in the default view. The layer borrows from the parts. Fails if there is no
 * picture, or if several have the same claim. */
bool gn_exr_choose_layer(const gn_exr_part *parts, int part_count, gn_exr_layer *layer, gn_error *error);
