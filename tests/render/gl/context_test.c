/* This program stands between Gnomon and EGL, to hide platforms and to add devices that do not work. */
#include <dlfcn.h>

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "render/gl/context.h"
#include "support/check.h"

#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

enum { GL_RENDERER = 0x1f01 };

typedef struct {
    enum { OFFERED, UNKNOWN, FAILS_TO_START } surfaceless;
    bool lacks_device_list, lacks_real_devices;
    int refused_contexts; /* So many requests for a context fail, before the rest go through. */
    int devices_tried;
} mock_driver;

static mock_driver driver;
static char broken; /* Its address is a device, and a display that cannot be started. */

static EGLDisplay get_display(EGLenum platform, void *native, const EGLint *attributes) {
    driver.devices_tried += platform == EGL_PLATFORM_DEVICE_EXT;
    if (platform == EGL_PLATFORM_SURFACELESS_MESA && driver.surfaceless != OFFERED)
        return driver.surfaceless == UNKNOWN ? EGL_NO_DISPLAY : &broken;
    if (native == &broken)
        return &broken;
    return ((PFNEGLGETPLATFORMDISPLAYEXTPROC)REAL(eglGetProcAddress)("eglGetPlatformDisplayEXT"))(
        platform, native, attributes);
}

static EGLBoolean list_devices(EGLint room, EGLDeviceEXT *devices, EGLint *count) {
    *count = 0;
    if (!driver.lacks_real_devices)
        ((PFNEGLQUERYDEVICESEXTPROC)REAL(eglGetProcAddress)("eglQueryDevicesEXT"))(room - 1, devices + 1,
                                                                                   count);
    devices[0] = &broken;
    ++*count;
    return EGL_TRUE;
}

gn_gl_function eglGetProcAddress(const char *procname) {
    if (strcmp(procname, "eglGetPlatformDisplayEXT") == 0)
        return (gn_gl_function)get_display;
    if (strcmp(procname, "eglQueryDevicesEXT") == 0)
        return driver.lacks_device_list ? NULL : (gn_gl_function)list_devices;
    return REAL(eglGetProcAddress)(procname);
}

EGLBoolean eglInitialize(EGLDisplay dpy, EGLint *major, EGLint *minor) {
    return dpy != &broken && REAL(eglInitialize)(dpy, major, minor);
}

EGLContext eglCreateContext(EGLDisplay dpy, EGLConfig config, EGLContext share_context,
                            const EGLint *attrib_list) {
    return driver.refused_contexts-- > 0 ? EGL_NO_CONTEXT
                                         : REAL(eglCreateContext)(dpy, config, share_context, attrib_list);
}

/* Returns the number of devices that were tried on the way to a working context. */
static int devices_tried_with(mock_driver mock) {
    driver = mock;
    gn_headless_context *context = NULL;
    assert_ok(context = gn_headless_context_create(&error));
    assert_non_null(((const char *(*)(unsigned))eglGetProcAddress("glGetString"))(GL_RENDERER));
    gn_headless_context_destroy(&context);
    assert_null(eglGetCurrentContext());
    return driver.devices_tried;
}

TEST(the_surfaceless_platform_comes_first) {
    assert_int_equal(devices_tried_with((mock_driver){.surfaceless = OFFERED}), 0);
}

TEST(without_it_the_first_device_that_works_is_taken) {
    assert_above(devices_tried_with((mock_driver){.surfaceless = UNKNOWN}), 1);
    assert_above(devices_tried_with((mock_driver){.surfaceless = FAILS_TO_START}), 1);
    assert_above(devices_tried_with((mock_driver){.surfaceless = OFFERED, .refused_contexts = 1}), 1);
}

TEST(a_missing_driver_is_told_from_an_old_one) {
    driver = (mock_driver){.surfaceless = UNKNOWN, .lacks_device_list = true};
    assert_refused(gn_headless_context_create(&error), "install Mesa's EGL");
    driver = (mock_driver){.surfaceless = FAILS_TO_START, .lacks_real_devices = true};
    assert_refused(gn_headless_context_create(&error), "install Mesa's EGL");
    driver = (mock_driver){.surfaceless = OFFERED, .refused_contexts = 1, .lacks_real_devices = true};
    assert_refused(gn_headless_context_create(&error), "needs OpenGL 3.3");
}

RUN_TESTS(cmocka_unit_test(the_surfaceless_platform_comes_first),
          cmocka_unit_test(without_it_the_first_device_that_works_is_taken),
          cmocka_unit_test(a_missing_driver_is_told_from_an_old_one))
