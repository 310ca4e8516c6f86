/* Getting an OpenGL context ready. This header brings in no GL header, since the loaders' and EGL's clash. */
#pragma once

#include "core/image.h"

#define GN_GL_REMEDY \
    "update the graphics driver, or set LIBGL_ALWAYS_SOFTWARE=1 to use Mesa's software renderer"

typedef void (*gn_gl_function)(void);
typedef gn_gl_function (*gn_gl_lookup)(const char *name);

/* Call it once a context is current. Fails if the context is older than OpenGL 3.3. */
bool gn_gl_load(gn_gl_lookup lookup, gn_error *error);

/* A context that needs no display, made current on this thread and loaded. */
typedef struct gn_headless_context gn_headless_context;

gn_headless_context *gn_headless_context_create(gn_error *error);
void gn_headless_context_destroy(gn_headless_context **context);
