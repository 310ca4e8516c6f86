/* The stages of one composite, from which render passes are made. A separation owns its images and needs no
 * OpenGL, so it may go to another thread. */
#pragma once

#include "core/image.h"

/* A grey of this code is fine enough to show a faint shadow, and dark enough to show bounced light. */
enum { GN_GREY_PLATE_CODE = 170 };

/* These are the channels of `through`, as gn_pixel_channel counts them. */
enum {
    GN_THROUGH_OBJECTS,
    GN_THROUGH_CAUGHT_SHADOW, /* That is the objects' shadow on the real occluder. */
    GN_THROUGH_GLASS          /* This counts only the layers that have see-through surfaces. */
};

/* A zeroed separation is empty. */
typedef struct {
    int width, height; /* This is the frame's size. */
    /* The composite equals the plate outside these pixels. The images show only this part, and are empty if
     * it is. */
    gn_rect part;
    gn_image plate;
    gn_image shaded;      /* This is the plate with the desk shaded. */
    gn_image shaded_grey; /* This is a plate of GN_GREY_PLATE_CODE, shaded alike but with no grain. */
    gn_image through;     /* Each channel holds the share of the plate that some layers let through. */
    gn_image composite;
} gn_separation;

void gn_separation_free(gn_separation *separation);
