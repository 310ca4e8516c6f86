/* Enlarges the foreground's cells to a soft matte of the frame's pixels. Along an outline, each pixel is
 * compared with the nearest colours of the thing and of the desk, as sampling methods of matting do (Wang and
 * Cohen, "Image and Video Matting: A Survey"). Use it on the thread that owns the OpenGL context. */
#pragma once

#include "core/image.h"
#include "light/foreground.h"
#include "render/composite/matte.h"
#include "render/gl/gl.h"

/* It owns its pixels and its texture, and a zeroed one is empty. */
typedef struct {
    int width, height;
    uint8_t (*pixels)[2]; /* Row by row, each holds the share that a thing covers, and that thing's index. */
    uint8_t *
        estimates; /* These are the shares before smoothing. The rows have a border of one pixel all round. */
    gn_rect bounds; /* No pixel outside it is covered. */
    GLuint texture; /* It is made when it is first uploaded. */
} gn_foreground_matte;

bool gn_foreground_matte_init(gn_foreground_matte *matte, int width, int height, gn_error *error);
void gn_foreground_matte_free(gn_foreground_matte *matte);

/* Draws the things anew, and adds them to the desk's matte. A real shadow has already taken the light that a
 * virtual one would, so it is added there too, as far as it is dark. */
void gn_foreground_matte_draw(gn_foreground_matte *matte, const gn_foreground *foreground,
                              const gn_image *frame, gn_matte *desk);

/* Brings a rectangle of the texture up to date. Returns false, and leaves it stale, if nothing covers it. */
bool gn_foreground_matte_upload(gn_foreground_matte *matte, gn_rect rect);
