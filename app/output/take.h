/* One recording of the composites. Each reaches the recorder a frame late, so that nothing waits for OpenGL.
 */
#pragma once

#include "output/recorder.h"
#include "render/gl/readback.h"

/* Zeroed, it is not recording. */
typedef struct {
    gn_recorder *recorder;
    bool failed;
    gn_readback readback;
    gn_frame pending; /* without its pixels */
} gn_take;

/* The framebuffer holds the frame's composite. Does nothing unless it is recording well. */
bool gn_take_add(gn_take *take, const gn_frame *frame, GLuint framebuffer, gn_error *error);

/* Finishes the file, if there is one, and gives the cause if recording failed at any time. */
bool gn_take_finish(gn_take *take, gn_error *error);
