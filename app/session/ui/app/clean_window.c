#include "session/ui/app/clean_window.h"

#include <GLFW/glfw3.h>

#include "core/math/vec.h"
#include "session/ui/toolkit/screen.h"

static void on_close(GLFWwindow *window) {
    glfwSetWindowShouldClose(window, GLFW_FALSE);
    gn_clean_window_hide(glfwGetWindowUserPointer(window));
}

static GLFWmonitor *monitor_under(GLFWwindow *window) {
    int count = 0, x = 0, y = 0, width = 0, height = 0;
    glfwGetWindowPos(window, &x, &y);
    glfwGetWindowSize(window, &width, &height);
    GLFWmonitor **monitors = glfwGetMonitors(&count);
    for (int i = 0; i < count; i++) {
        const GLFWvidmode *mode = glfwGetVideoMode(monitors[i]);
        int left = 0, top = 0;
        glfwGetMonitorPos(monitors[i], &left, &top);
        if (mode &&
            gn_rects_overlap(
                (gn_rect){left, top, left + mode->width, top + mode->height},
                gn_rect_grown((gn_rect){x + width / 2, y + height / 2, x + width / 2, y + height / 2}, 1)))
            return monitors[i];
    }
    return glfwGetPrimaryMonitor();
}

static void toggle_full_screen(gn_clean_window *clean) {
    GLFWmonitor *monitor = glfwGetWindowMonitor(clean->window) ? NULL : monitor_under(clean->window);
    const GLFWvidmode *mode = monitor ? glfwGetVideoMode(monitor) : NULL;
    int *place = clean->place;
    if (mode) {
        glfwGetWindowPos(clean->window, &place[0], &place[1]);
        glfwGetWindowSize(clean->window, &place[2], &place[3]);
        glfwSetWindowMonitor(clean->window, monitor, 0, 0, mode->width, mode->height, mode->refreshRate);
    } else if (glfwGetWindowMonitor(clean->window)) {
        glfwSetWindowMonitor(clean->window, NULL, place[0], place[1], place[2], place[3], 0);
    }
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers) {
    (void)scancode, (void)modifiers;
    if (action == GLFW_PRESS && key == GLFW_KEY_ESCAPE)
        on_close(window);
    else if (action == GLFW_PRESS && key == GLFW_KEY_F11)
        toggle_full_screen(glfwGetWindowUserPointer(window));
}

static void on_button(GLFWwindow *window, int button, int action, int modifiers) {
    (void)modifiers;
    gn_clean_window *clean = glfwGetWindowUserPointer(window);
    clean->is_grabbed =
        button == GLFW_MOUSE_BUTTON_LEFT && action == GLFW_PRESS && !glfwGetWindowMonitor(window);
    glfwGetCursorPos(window, &clean->grab_x, &clean->grab_y);
}

/* With no title bar, the picture itself drags the window. An event's position may be from before the last
 * move. */
static void on_move(GLFWwindow *window, double x, double y) {
    const gn_clean_window *clean = glfwGetWindowUserPointer(window);
    if (!clean->is_grabbed)
        return;
    int left = 0, top = 0;
    glfwGetWindowPos(window, &left, &top);
    glfwGetCursorPos(window, &x, &y);
    glfwSetWindowPos(window, left + (int)(x - clean->grab_x), top + (int)(y - clean->grab_y));
}

bool gn_clean_window_create(gn_clean_window *clean, GLFWwindow *main_window, gn_error *error) {
    if (!(clean->window = gn_screen_open_sharing("Clean output", main_window, error)))
        return false;
    /* Only the main window waits for the screen, or each would wait for a refresh of its own. */
    glfwMakeContextCurrent(clean->window);
    glfwSwapInterval(0);
    glfwMakeContextCurrent(main_window);
    glfwSetWindowUserPointer(clean->window, clean);
    glfwSetWindowCloseCallback(clean->window, on_close);
    glfwSetKeyCallback(clean->window, on_key);
    glfwSetMouseButtonCallback(clean->window, on_button);
    glfwSetCursorPosCallback(clean->window, on_move);
    return true;
}

void gn_clean_window_free(gn_clean_window *clean) {
    if (!clean->window)
        return;
    glfwMakeContextCurrent(clean->window);
    gn_viewer_free(&clean->viewer);
    glfwMakeContextCurrent(NULL);
}

void gn_clean_window_show(gn_clean_window *clean, int picture_width, int picture_height, float spare_width) {
    const gn_work_area area = gn_screen_work_area();
    const float zoom = glm_clamp(fminf(((float)area.width - spare_width) / (float)picture_width,
                                       (float)area.height / (float)picture_height),
                                 0.1f, 1);
    glfwSetWindowTitle(clean->window, "Gnomon output");
    glfwSetWindowSize(clean->window, gn_max(1, (int)(zoom * (float)picture_width)),
                      gn_max(1, (int)(zoom * (float)picture_height)));
    glfwSetWindowPos(clean->window, area.left, area.top);
    glfwShowWindow(clean->window);
    clean->is_shown = true;
}

void gn_clean_window_hide(gn_clean_window *clean) {
    clean->is_shown = false;
    if (glfwGetWindowMonitor(clean->window))
        toggle_full_screen(clean);
    glfwHideWindow(clean->window);
}

void gn_clean_window_draw(gn_clean_window *clean, const gn_handed_picture *picture) {
    if (!clean->is_shown)
        return;
    GLFWwindow *present = glfwGetCurrentContext();
    glfwMakeContextCurrent(clean->window);
    const gn_layout layout = gn_screen_lay_out(clean->window, (gn_point){0, 0}, picture ? picture->width : 1,
                                               picture ? picture->height : 1);
    gn_viewer_draw(&clean->viewer, clean->window, &layout, picture);
    glfwSwapBuffers(clean->window);
    glfwMakeContextCurrent(present);
}
