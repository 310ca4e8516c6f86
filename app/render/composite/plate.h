/* The plate: the camera's frame, with the part of it that virtual shadows have changed. It is edited in main
 * memory, and each pixel is uploaded once. Use it on the thread that owns the OpenGL context. */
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

/* Forgets the changed part, and gives its memory back to the system until it is written again. */
bool gn_plate_release(gn_plate *plate, gn_error *error);

/* Returns the whole plate as one picture, which is valid until the next frame begins. */
const gn_image *gn_plate_image(gn_plate *plate);

/* Copies a rectangle of the plate to the same place in a picture of its size. */
void gn_plate_copy(const gn_plate *plate, gn_rect rect, const gn_image *picture);

void gn_plate_upload(const gn_plate *plate, const gn_target *target);
