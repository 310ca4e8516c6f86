/* A composite on its way to the sinks. Any thread may read it, and release its share. */
#pragma once

#include <stdatomic.h>

#include "io/video/yuv.h"

typedef struct {
    /* This is the whole composite. It is empty if every sink that gets the picture can use the patch. */
    gn_image image;
    /* This is the same, as the footage's own YUV with the changed part over it. Without a base, it is empty.
     */
    gn_yuv_patch patch;

    /* The views above point into these. */
    gn_image pixels;
    AVFrame *footage;
    atomic_int shares;
} gn_picture;

/* What a picture is to be made of. It owns its share of the footage, and a zeroed plan is empty. */
typedef struct {
    AVFrame *footage; /* It may be NULL. */
    gn_rect changed;  /* The patch covers this. */
    gn_rect part;     /* These pixels of the composite are needed. */
} gn_picture_plan;

/* Plans the picture of a frame, of which a composite has changed one part. */
gn_picture_plan gn_picture_plan_of(const gn_frame *frame, gn_rect changed, bool needs_image);
void gn_picture_plan_free(gn_picture_plan *plan);

/* Takes over a plan and the pixels of its part, even on failure. The caller has the picture's only share. */
gn_picture *gn_picture_create(gn_picture_plan *plan, gn_image *pixels, gn_error *error);
void gn_picture_release(gn_picture **picture);
