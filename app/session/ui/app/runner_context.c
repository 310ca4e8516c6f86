#include "session/ui/app/runner_context.h"

#include <GLFW/glfw3.h>

#include "render/gl/gl.h"
#include "session/ui/toolkit/screen.h"

/* EGL may find a card that the display cannot use, and that then does the drawing. */
bool gn_runner_context_create(gn_runner_context *context, GLFWwindow *main_window, gn_error *error) {
    *context = (gn_runner_context){0};
    if (gn_gl_is_software()) {
        glfwMakeContextCurrent(NULL);
        if ((context->separate = gn_headless_context_create(NULL)))
            gn_headless_context_hold(context->separate, false);
        glfwMakeContextCurrent(main_window);
    }
    return context->separate || (context->sharing = gn_screen_open_sharing("Hidden", main_window, error));
}

void gn_runner_context_destroy(gn_runner_context *context) {
    if (context->separate)
        glfwMakeContextCurrent(NULL);
    gn_headless_context_destroy(&context->separate);
}

static void hold(void *data, bool holds) {
    const gn_runner_context *context = data;
    if (context->separate)
        gn_headless_context_hold(context->separate, holds);
    else
        glfwMakeContextCurrent(holds ? context->sharing : NULL);
}

static void wake(void *data) {
    (void)data;
    glfwPostEmptyEvent();
}

gn_runner_host gn_runner_context_host(gn_runner_context *context) {
    return (gn_runner_host){
        .hold_context = hold, .shares_textures = !context->separate, .on_report = wake, .context = context};
}
