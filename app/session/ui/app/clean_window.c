#include "session/ui/app/clean_window.h"

#include <GLFW/glfw3.h>

static void on_resize(GLFWwindow *window, int width, int height) {
    gn_clean_window *clean = glfwGetWindowUserPointer(window);
    clean->width_px = width;
    clean->height_px = height;
}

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
    glfwWindowHint(GLFW_DECORATED, GLFW_FALSE);
    glfwWindowHint(GLFW_AUTO_ICONIFY, GLFW_FALSE);
    if (!(clean->window = glfwCreateWindow(16, 16, "Clean output", NULL, main_window)))
        return gn_fail(error, "cannot make a second OpenGL context; " GN_GL_REMEDY);
    glfwSetWindowUserPointer(clean->window, clean);
    glfwSetFramebufferSizeCallback(clean->window, on_resize);
    glfwSetWindowCloseCallback(clean->window, on_close);
    glfwSetKeyCallback(clean->window, on_key);
    glfwSetMouseButtonCallback(clean->window, on_button);
    glfwSetCursorPosCallback(clean->window, on_move);
    return true;
}

void gn_clean_window_show(gn_clean_window *clean, int picture_width, int picture_height, float spare_width) {
    int left = 0, top = 0, screen_width = 1920, screen_height = 1080;
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    if (monitor)
        glfwGetMonitorWorkarea(monitor, &left, &top, &screen_width, &screen_height);
    const float zoom = glm_clamp(fminf(((float)screen_width - spare_width) / (float)picture_width,
                                       (float)screen_height / (float)picture_height),
                                 0.1f, 1);
    glfwSetWindowTitle(clean->window, "Gnomon output");
    glfwSetWindowSize(clean->window, gn_max(1, (int)(zoom * (float)picture_width)),
                      gn_max(1, (int)(zoom * (float)picture_height)));
    glfwSetWindowPos(clean->window, left, top);
    glfwShowWindow(clean->window);
    int width = 0, height = 0;
    glfwGetFramebufferSize(clean->window, &width, &height);
    on_resize(clean->window, width, height);
    clean->is_shown = true;
}

void gn_clean_window_hide(gn_clean_window *clean) {
    clean->is_shown = false;
    if (glfwGetWindowMonitor(clean->window))
        toggle_full_screen(clean);
    glfwHideWindow(clean->window);
}

/* The runner must never wait for the screen, since it also feeds the recordings. */
static void hold_context(void *context, bool holds) {
    glfwMakeContextCurrent(holds ? ((gn_clean_window *)context)->window : NULL);
    if (holds)
        glfwSwapInterval(0);
}

static void on_report(void *context, GLuint framebuffer, int width, int height) {
    gn_clean_window *clean = context;
    glfwPostEmptyEvent();
    if (!framebuffer || !clean->is_shown)
        return;
    const int room_x = clean->width_px, room_y = clean->height_px;
    const float zoom = fminf((float)room_x / (float)width, (float)room_y / (float)height);
    const int left = (room_x - (int)roundf(zoom * (float)width)) / 2,
              bottom = (room_y - (int)roundf(zoom * (float)height)) / 2;
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    if (left || bottom)
        gn_gl_clear(0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, width, height, left, room_y - bottom, room_x - left, bottom, GL_COLOR_BUFFER_BIT,
                      zoom == 1 ? GL_NEAREST : GL_LINEAR);
    glfwSwapBuffers(clean->window);
}

gn_runner_host gn_clean_window_host(gn_clean_window *clean) {
    return (gn_runner_host){.hold_context = hold_context, .on_report = on_report, .context = clean};
}
