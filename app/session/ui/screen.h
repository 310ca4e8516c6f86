/* A window with a current OpenGL context, for a picture and a panel beside it. End with glfwTerminate in
 * every case. */
#pragma once

#include "session/ui/widgets.h"

#define GN_PANEL_WIDTH 300.0f /* times the scale */

#define GN_TEXT 0xe8e8e8ffu
#define GN_DIM_TEXT 0x9aa0a8ffu
#define GN_GOOD 0x7bd88fffu
#define GN_WARNING 0xffc857ffu
#define GN_BAD 0xff6b6bffu

bool gn_has_display(void);

/* It stays hidden until it is shown. `scale` is the desktop's. */
struct GLFWwindow *gn_screen_open(const char *title, float *scale, gn_error *error);

/* With room for the picture at its own size, if that fits the screen. */
void gn_screen_show(struct GLFWwindow *window, float scale, int picture_width, int picture_height);

/* GLFW names keys by their place on a US keyboard. Shortcuts should go by the letter printed on them. */
int gn_key_by_layout(int key, int scancode);

/* In window coordinates. */
typedef struct {
    gn_point window_size, picture_corner, picture_size;
} gn_layout;

gn_layout gn_screen_lay_out(struct GLFWwindow *window, float panel_width, int picture_width,
                            int picture_height);

/* Clears the window, and draws the picture that is in a framebuffer, if that is not 0. */
void gn_screen_begin(struct GLFWwindow *window, const gn_layout *layout, unsigned framebuffer,
                     int picture_width, int picture_height);
