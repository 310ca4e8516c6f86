/* A borderless window that shows only the composite, for a projector or for screen capture. The runner draws
 * with this window's OpenGL context, so it exists all along, and is hidden until it is wanted. */
#pragma once

#include <stdatomic.h>

#include "session/live/runner.h"

/* It must not be moved once it has been created. glfwTerminate frees it. */
typedef struct {
    struct GLFWwindow *window;
    atomic_bool is_shown;
    atomic_int width_px, height_px; /* These are the framebuffer's. */
    bool is_grabbed;                /* The pointer holds the window at this point. */
    double grab_x, grab_y;
    int place[4]; /* A full-screen window goes back to this position and size. */
} gn_clean_window;

/* Call these on the main thread. The new context shares its textures with the main window's. */
bool gn_clean_window_create(gn_clean_window *clean, struct GLFWwindow *main_window, gn_error *error);

/* The window has the picture's size, unless it would then leave less than `spare_width` of the screen. */
void gn_clean_window_show(gn_clean_window *clean, int picture_width, int picture_height, float spare_width);
void gn_clean_window_hide(gn_clean_window *clean);

/* Returns a host that draws into this window, and wakes the main thread for each report. */
gn_runner_host gn_clean_window_host(gn_clean_window *clean);
