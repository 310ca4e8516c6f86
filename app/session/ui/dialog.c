#include "session/ui/dialog.h"

#include <GLFW/glfw3.h>

#include "session/ui/screen.h"

static const float WIDTH = 520, HEIGHT = 180;

static bool is_dismissed(GLFWwindow *window, const char *message) {
    gn_layout layout = gn_screen_lay_out(window, 0, 1, 1);
    gn_screen_begin(window, &layout, 0, 1, 1);
    gn_ui_begin_frame();
    gn_ui_begin_panel((gn_point){0, 0}, layout.window_size);
    gn_ui_text(0xffffffff, "%s\n ", message);
    bool pressed = gn_ui_button("Close", 0.25f);
    gn_ui_end_panel();
    gn_ui_end_frame();
    glfwSwapBuffers(window);
    return pressed || glfwWindowShouldClose(window) || glfwGetKey(window, GLFW_KEY_ESCAPE) ||
           glfwGetKey(window, GLFW_KEY_ENTER);
}

void gn_dialog_show(const char *message, bool (*should_stop)(void)) {
    float scale = 1;
    GLFWwindow *window = gn_screen_open("Gnomon cannot go on", &scale, NULL);
    if (window && gn_ui_init(window, scale, NULL)) {
        glfwSetInputMode(window, GLFW_STICKY_KEYS, GLFW_TRUE);
        glfwSetWindowSize(window, (int)(scale * WIDTH), (int)(scale * HEIGHT));
        glfwShowWindow(window);
        while (!is_dismissed(window, message) && !should_stop())
            glfwWaitEventsTimeout(0.1);
        gn_ui_shutdown();
    }
    glfwTerminate();
}
