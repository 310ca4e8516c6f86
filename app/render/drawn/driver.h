/* Tells what kind of driver draws. Use it on a thread whose OpenGL context is current. */
#pragma once

#include <string.h>

#include "render/gl/gl.h"

/* Returns whether it is one of Mesa's, which draw with the processor. */
static inline bool gn_driver_is_software(void) {
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    return renderer && (strstr(renderer, "llvmpipe") || strstr(renderer, "softpipe"));
}
