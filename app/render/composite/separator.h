/* Takes a finished composite apart, by running some of the compositor's steps again. Use it on the thread
 * that owns the OpenGL context, between a frame's encoding and the next frame. */
#pragma once

#include "render/composite/compositor.h"
#include "render/composite/separation.h"

/* It owns its parts. A zeroed one sets itself up when first used. */
typedef struct {
    gn_target through;
    gn_image grey;
    gn_plate plate;
} gn_separator;

void gn_separator_free(gn_separator *separator);

/* Free the separation whether or not this succeeds. */
bool gn_separator_split(gn_separator *separator, gn_compositor *compositor, gn_separation *separation,
                        gn_error *error);

/* Allocates the matte that gn_renderer_read_foreground describes. */
bool gn_separate_foreground(const gn_compositor *compositor, gn_image *matte, gn_error *error);
