/* A take: one recording of the composited frames. Each frame reaches the recorder one frame late, so that
 * nothing waits for OpenGL. Use a take only on the thread that owns the OpenGL context. */
#pragma once

#include "output/recorder.h"
#include "render/gl/readback.h"

/* A zeroed take is not recording. Setting `recorder` starts it, and the take then owns the recorder. */
typedef struct {
    gn_recorder *recorder;
    bool failed;
    gn_readback readback;
    gn_frame pending; /* Index and time of the frame that is being read back. */
} gn_take;

/* Records the frame's composite, which `framebuffer` holds. Does nothing if the take is not recording, or has
 * failed. Returns false only if reading back fails; gn_take_finish reports the recorder's failures. */
bool gn_take_add(gn_take *take, const gn_frame *frame, GLuint framebuffer, gn_error *error);

/* Finishes the file, if there is one. Returns false, with the cause, if recording failed at any time. */
bool gn_take_finish(gn_take *take, gn_error *error);
