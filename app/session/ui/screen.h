/* Opens and lays out a window for a picture and a panel beside it. Use it on the main thread. Call
 * glfwTerminate at the end, even if the window failed to open. */
#pragma once

#include "session/ui/widgets.h"

/* The panel's width in window coordinates, before the desktop's scale is applied. */
#define GN_PANEL_WIDTH 300.0f

#define GN_TEXT 0xe8e8e8ffu
#define GN_DIM_TEXT 0x9aa0a8ffu
#define GN_GOOD 0x7bd88fffu
#define GN_WARNING 0xffc857ffu
#define GN_BAD 0xff6b6bffu

/* Returns whether the environment names an X11 or a Wayland display. */
bool gn_has_display(void);

/* Opens a hidden window, makes its OpenGL context current, and writes the desktop's content scale. Returns
 * NULL on failure. */
struct GLFWwindow *gn_screen_open(const char *title, float *scale, gn_error *error);

/* Shows the window, with room for the picture at its own size unless that is too large. */
void gn_screen_show(struct GLFWwindow *window, float scale, int picture_width, int picture_height);

/* Returns the GLFW key for the character that is printed on a key. GLFW itself names keys by their place on a
 * US keyboard, which is wrong for shortcuts. */
int gn_key_by_layout(int key, int scancode);

/* A layout is a plain value in window coordinates. The picture's corner is its top left. */
typedef struct {
    gn_point window_size, picture_corner, picture_size;
} gn_layout;

/* Fits the picture into the space left of the panel, and centres it there. */
gn_layout gn_screen_lay_out(struct GLFWwindow *window, float panel_width, int picture_width,
                            int picture_height);

/* Clears the window, and draws the picture from `framebuffer` unless that is 0. */
void gn_screen_begin(struct GLFWwindow *window, const gn_layout *layout, unsigned framebuffer,
                     int picture_width, int picture_height);
