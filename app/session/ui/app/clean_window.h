/* A borderless window that shows only the composite, for a projector or for screen capture. It is made at the
 * start and hidden until it is wanted, so that showing it is quick. Use it on the main thread. */
#pragma once

#include "render/gl/gl.h"

/* It must not be moved once it has been created. glfwTerminate frees it. */
typedef struct {
    struct GLFWwindow *window;
    GLuint framebuffer; /* Contexts do not share these, so this one reads the picture in its own. */
    bool is_shown;
    bool is_grabbed; /* The pointer holds the window at this point. */
    double grab_x, grab_y;
    int place[4]; /* A full-screen window goes back to this position and size. */
} gn_clean_window;

/* The new context shares its textures with the main window's. */
bool gn_clean_window_create(gn_clean_window *clean, struct GLFWwindow *main_window, gn_error *error);

/* The window has the picture's size, unless it would then leave less than `spare_width` of the screen. */
void gn_clean_window_show(gn_clean_window *clean, int picture_width, int picture_height, float spare_width);
void gn_clean_window_hide(gn_clean_window *clean);

/* Draws a texture, of which only the name and the size are used, and makes the present context current again.
 */
void gn_clean_window_draw(gn_clean_window *clean, const gn_target *picture);
