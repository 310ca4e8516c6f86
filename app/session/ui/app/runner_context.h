/* The OpenGL context in which the runner draws. On a graphics card it shares its textures with the window's,
 * so pictures never leave the card. Mesa's software renderer draws for such contexts in one queue, where the
 * controls would wait behind a slow frame, so there it is a separate one. Create and destroy it on the main
 * thread. */
#pragma once

#include "session/live/runner.h"

/* Exactly one of the two is set. */
typedef struct {
    struct GLFWwindow *sharing; /* This hidden window is freed by glfwTerminate. */
    gn_headless_context *separate;
} gn_runner_context;

/* The main window's context must be current, and is so afterwards. */
bool gn_runner_context_create(gn_runner_context *context, struct GLFWwindow *main_window, gn_error *error);

/* The runner must have stopped. */
void gn_runner_context_destroy(gn_runner_context *context);

/* Returns a host that borrows the context, and wakes the main thread for each report. */
gn_runner_host gn_runner_context_host(gn_runner_context *context);
