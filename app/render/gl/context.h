/* Creates an OpenGL context and loads its functions. A context belongs to the thread on which it is
 * current. This header includes no GL header, since those of the loaders clash with EGL's. */
#pragma once

#include "core/image.h"

#define GN_GL_REMEDY \
    "update the graphics driver, or set LIBGL_ALWAYS_SOFTWARE=1 to use Mesa's software renderer"

typedef void (*gn_gl_function)(void);
typedef gn_gl_function (*gn_gl_lookup)(const char *name);

/* Loads OpenGL's functions for the current context. Fails if the context is older than OpenGL 3.3, or if
 * its textures are too small. */
bool gn_gl_load(gn_gl_lookup lookup, gn_error *error);

/* An EGL context that needs no display. Creating one makes it current on this thread, and loads OpenGL. It
 * is on Mesa's surfaceless platform, or else on the first of EGL's devices that works. */
typedef struct gn_headless_context gn_headless_context;

gn_headless_context *gn_headless_context_create(gn_error *error);

/* Makes the context current on this thread, or releases it for another to take. */
void gn_headless_context_hold(const gn_headless_context *context, bool holds);
void gn_headless_context_destroy(gn_headless_context **context);
