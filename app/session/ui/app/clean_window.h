/* A borderless window that shows only the composite, for a projector or for screen capture. It is made at the
 * start and hidden until it is wanted, so that showing it is quick. Use it on the main thread. */
#pragma once

#include "session/ui/app/viewer.h"

/* It must not be moved once it has been created. */
typedef struct {
    struct GLFWwindow *window;
    gn_viewer viewer;
    bool is_shown;
    bool is_grabbed; /* The pointer holds the window at this point. */
    double grab_x, grab_y;
    int place[4]; /* A full-screen window goes back to this position and size. */
} gn_clean_window;

/* The new context shares its textures with the main window's. */
bool gn_clean_window_create(gn_clean_window *clean, struct GLFWwindow *main_window, gn_error *error);

/* Frees what glfwTerminate does not, and so must come before that. The window may be zeroed. */
void gn_clean_window_free(gn_clean_window *clean);

/* The window has the picture's size, unless it would then leave less than `spare_width` of the screen. */
void gn_clean_window_show(gn_clean_window *clean, int picture_width, int picture_height, float spare_width);
void gn_clean_window_hide(gn_clean_window *clean);

/* Draws a picture, which may be NULL, and makes the present context current again. */
void gn_clean_window_draw(gn_clean_window *clean, const gn_handed_picture *picture);
