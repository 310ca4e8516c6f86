/* The plate: the camera's frame, with the part of it that virtual shadows have changed. It is edited in main
 * memory, and the rest of the frame is never copied there. Use it on the thread that owns the OpenGL context.
 */
#pragma once

#include "core/rect.h"
#include "render/gl/gl.h"

/* A zeroed plate is empty. */
typedef struct {
    const gn_image *frame; /* It is borrowed until the next frame begins, and never written. */
    gn_image shaded;       /* The plate owns this image of the frame's size. Only `part` of it is valid. */
    gn_rect part;
} gn_plate;

bool gn_plate_init(gn_plate *plate, int width, int height, gn_error *error);
void gn_plate_free(gn_plate *plate);

/* Starts from a frame of the plate's size, with nothing changed. */
void gn_plate_begin(gn_plate *plate, const gn_image *frame);

/* Widens the part to hold a rectangle, which may then be edited in `shaded`. */
void gn_plate_open(gn_plate *plate, gn_rect rect);

/* Returns the whole plate as one picture, which is valid until the next frame begins. */
const gn_image *gn_plate_image(gn_plate *plate);

/* Fills an image with the part of the plate that has its upper left corner at this pixel. */
void gn_plate_read(const gn_plate *plate, int left, int top, const gn_image *image);

void gn_plate_upload(const gn_plate *plate, const gn_target *target);
