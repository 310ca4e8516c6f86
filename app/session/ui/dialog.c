#include "session/ui/dialog.h"

#include <GLFW/glfw3.h>

#include "session/ui/toolkit/screen.h"

static const float WIDTH = 520, HEIGHT = 180;

typedef struct {
    GLFWwindow *window;
    const char *message;
    gn_layout layout;
} notice;

static void build(void *context) {
    notice *shown = context;
    shown->layout = gn_screen_lay_out(shown->window, (gn_point){0, 0}, 1, 1);
    gn_ui_begin_panel("message", (gn_point){0, 0}, shown->layout.window_size);
    gn_ui_text(GN_TEXT, "%s\n ", shown->message);
    if (gn_ui_button("Close", 0.25f) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE ||
        gn_ui_pressed_key() == GLFW_KEY_ENTER)
        glfwSetWindowShouldClose(shown->window, GLFW_TRUE);
    gn_ui_end_panel();
}

static bool is_dismissed(GLFWwindow *window, const char *message) {
    notice shown = {.window = window, .message = message};
    gn_ui_update((gn_ui_client){.build = build, .context = &shown});
    gn_screen_begin(window, &shown.layout, 0, 1, 1);
    gn_ui_draw();
    glfwSwapBuffers(window);
    return glfwWindowShouldClose(window);
}

void gn_dialog_show(const char *message, bool (*should_stop)(void)) {
    float scale = 1;
    GLFWwindow *window = gn_screen_open("Gnomon cannot go on", &scale, NULL);
    if (window && gn_ui_init(window, scale, NULL)) {
        glfwSetWindowSize(window, (int)(scale * WIDTH), (int)(scale * HEIGHT));
        glfwShowWindow(window);
        while (!is_dismissed(window, message) && !should_stop())
            gn_ui_wait(0.1);
        gn_ui_shutdown();
    }
    glfwTerminate();
}
