#include "render/gl/context.h"

#include <stdlib.h>

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

struct gn_headless_context {
    EGLDisplay display;
    EGLContext context;
};

static bool make_current(gn_headless_context *headless, gn_error *error) {
    static const EGLint CORE_3_3[] = {EGL_CONTEXT_MAJOR_VERSION,
                                      3,
                                      EGL_CONTEXT_MINOR_VERSION,
                                      3,
                                      EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                      EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                      EGL_NONE};
    PFNEGLGETPLATFORMDISPLAYEXTPROC get_display =
        (PFNEGLGETPLATFORMDISPLAYEXTPROC)eglGetProcAddress("eglGetPlatformDisplayEXT");
    headless->display =
        get_display ? get_display(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL) : EGL_NO_DISPLAY;
    if (headless->display == EGL_NO_DISPLAY || !eglInitialize(headless->display, NULL, NULL) ||
        !eglBindAPI(EGL_OPENGL_API))
        return gn_fail(
            error,
            "cannot start OpenGL without a display; install Mesa's EGL (libegl-mesa0 and libgl1-mesa-dri)");
    headless->context = eglCreateContext(headless->display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, CORE_3_3);
    if (headless->context == EGL_NO_CONTEXT ||
        !eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE, headless->context))
        return gn_fail(error, "Gnomon needs OpenGL 3.3, which this driver lacks; " GN_GL_REMEDY);
    return gn_gl_load(eglGetProcAddress, error);
}

gn_headless_context *gn_headless_context_create(gn_error *error) {
    gn_headless_context *headless = gn_alloc(1, sizeof *headless, error);
    if (headless && !make_current(headless, error))
        gn_headless_context_destroy(&headless);
    return headless;
}

void gn_headless_context_hold(const gn_headless_context *context, bool holds) {
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(context->display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                   holds ? context->context : EGL_NO_CONTEXT);
}

/* The display stays initialised: it is one for the whole process, and others may be using it. */
void gn_headless_context_destroy(gn_headless_context **context) {
    if (*context && (*context)->context != EGL_NO_CONTEXT) {
        gn_headless_context_hold(*context, false);
        eglDestroyContext((*context)->display, (*context)->context);
    }
    free(*context);
    *context = NULL;
}
