/* Opens and lays out a window for a picture and a panel beside it. Use it on the main thread. Call
 * glfwTerminate at the end, even if the window failed to open. */
#pragma once

#include "core/rect.h"
#include "session/ui/toolkit/frame.h"
#include "session/ui/toolkit/widgets.h"

/* The panel's width in window coordinates, before the desktop's scale is applied. */
#define GN_PANEL_WIDTH 320.0f

/* Returns whether the environment names an X11 or a Wayland display. */
bool gn_has_display(void);

/* Opens a hidden window, makes its OpenGL context current, and writes the scale for its text. Returns
 * NULL on failure. */
struct GLFWwindow *gn_screen_open(const char *title, float *scale, gn_error *error);

/* Opens another hidden window, with no border where it can do without, whose context shares the first's
 * textures but is not made current. */
struct GLFWwindow *gn_screen_open_sharing(const char *title, struct GLFWwindow *first, gn_error *error);

/* The part of the main screen that a window may take, in window coordinates. */
typedef struct {
    int left, top, width, height;
} gn_work_area;

gn_work_area gn_screen_work_area(void);

/* Shows the window, with room for the picture at its own size unless that is too large, and for a bar of this
 * height under it. */
void gn_screen_show(struct GLFWwindow *window, float scale, float bar_height, int picture_width,
                    int picture_height);

/* Returns the window's X11 id, or 0 on another window system. */
unsigned long gn_screen_x11_window(struct GLFWwindow *window);

/* Returns the GLFW key for the character that is printed on a key. GLFW itself names keys by their place on a
 * US keyboard, which is wrong for shortcuts. */
int gn_key_by_layout(int key, int scancode);

/* A layout is a plain value in window coordinates. The picture's corner is its top left. */
typedef struct {
    gn_point window_size, picture_corner, picture_size;
} gn_layout;

/* Fits the picture into the window, less a margin at its right and its bottom, and centres it there. */
gn_layout gn_screen_lay_out(struct GLFWwindow *window, gn_point margin, int picture_width,
                            int picture_height);

/* Returns the pixels that the picture fills, counted from the window's upper left corner. */
gn_rect gn_screen_picture_place(struct GLFWwindow *window, const gn_layout *layout);

/* Clears the window, and draws the picture from `framebuffer` unless that is 0. */
void gn_screen_begin(struct GLFWwindow *window, const gn_layout *layout, unsigned framebuffer,
                     int picture_width, int picture_height);
