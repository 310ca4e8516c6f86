/* Fits pictures of any size into an output of one size. Use a letterbox from one thread at a time. */
#pragma once

#include "core/image.h"

/* A zeroed letterbox is empty. */
typedef struct {
    gn_image canvas, scaled;
    struct SwsContext *scaler;
} gn_letterbox;

/* Video needs even sides, so an odd one gains a pixel. */
static inline int gn_even_side(int side) {
    return (side + 1) & ~1;
}

/* Returns the image at this size, or NULL on failure. A side that is one pixel short repeats its edge.
 * Otherwise the image is scaled, keeps its shape, and gets black bars. The result is `image` itself, or the
 * letterbox's until its next use. */
const gn_image *gn_letterbox_fit(gn_letterbox *box, const gn_image *image, int width, int height,
                                 gn_error *error);

void gn_letterbox_free(gn_letterbox *box);
