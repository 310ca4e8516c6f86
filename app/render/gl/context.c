#include "render/gl/context.h"

#include <stdlib.h>

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

struct gn_headless_context {
    EGLDisplay display;
    EGLContext context;
};

enum { MAX_DEVICES = 32 };

/* The display stays initialised: it is one for the whole process, and others may be using it. */
static void drop_context(gn_headless_context *headless) {
    if (headless->context == EGL_NO_CONTEXT)
        return;
    gn_headless_context_hold(headless, false);
    eglDestroyContext(headless->display, headless->context);
    headless->context = EGL_NO_CONTEXT;
}

/* Makes a context on a platform's display current, and loads OpenGL. It sets the error only if the display
 * starts, since the cause of a failure is otherwise unknown. */
static bool try_display(gn_headless_context *headless, EGLenum platform, void *native, gn_error *error) {
    static const EGLint CORE_3_3[] = {EGL_CONTEXT_MAJOR_VERSION,
                                      3,
                                      EGL_CONTEXT_MINOR_VERSION,
                                      3,
                                      EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                      EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                      EGL_NONE};
    const PFNEGLGETPLATFORMDISPLAYEXTPROC get_display =
        (PFNEGLGETPLATFORMDISPLAYEXTPROC)eglGetProcAddress("eglGetPlatformDisplayEXT");
    headless->display = get_display ? get_display(platform, native, NULL) : EGL_NO_DISPLAY;
    if (headless->display == EGL_NO_DISPLAY || !eglInitialize(headless->display, NULL, NULL) ||
        !eglBindAPI(EGL_OPENGL_API))
        return false;
    headless->context = eglCreateContext(headless->display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, CORE_3_3);
    if (headless->context == EGL_NO_CONTEXT ||
        !eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE, headless->context))
        gn_error_set(error, "Gnomon needs OpenGL 3.3, which this driver lacks; " GN_GL_REMEDY);
    else if (gn_gl_load(eglGetProcAddress, error))
        return true;
    drop_context(headless);
    return false;
}

/* Drivers other than Mesa, and containers with only such a driver, may offer nothing but their devices. */
static bool try_devices(gn_headless_context *headless, gn_error *error) {
    const PFNEGLQUERYDEVICESEXTPROC list_devices =
        (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
    EGLDeviceEXT devices[MAX_DEVICES];
    EGLint count = 0;
    if (!list_devices || !list_devices(MAX_DEVICES, devices, &count))
        return false;
    for (int i = 0; i < count; i++)
        if (try_display(headless, EGL_PLATFORM_DEVICE_EXT, devices[i], error))
            return true;
    return false;
}

static bool make_current(gn_headless_context *headless, gn_error *error) {
    gn_error cause;
    gn_error_set(
        &cause,
        "cannot start OpenGL without a display; install Mesa's EGL (libegl-mesa0 and libgl1-mesa-dri)");
    return try_display(headless, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, &cause) ||
           try_devices(headless, &cause) || gn_fail(error, "%s", cause.message);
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

void gn_headless_context_destroy(gn_headless_context **context) {
    if (*context)
        drop_context(*context);
    free(*context);
    *context = NULL;
}
