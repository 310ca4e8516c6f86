#include "session/ui/toolkit/screen.h"

#include <dlfcn.h>
#include <stdlib.h>

#include <GLFW/glfw3.h>

#include "core/math/vec.h"
#include "render/gl/gl.h"

/* These limit the window's first size, in window coordinates before the desktop's scale. */
static const float MIN_HEIGHT = 720, MAX_PICTURE_WIDTH = 1280;

/* Wayland does not tell how much of the screen its panels and title bars take, so this share is left to them.
 */
static const float WAYLAND_MARGIN = 0.1f;

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && value[0];
}

bool gn_has_display(void) {
    return is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
}

/* GLFW 3.3 is built for one window system, and lacks the other's functions. Later ones choose as they start.
 */
static bool is_wayland(void) {
    void *(*wayland_display)(void) = NULL;
    *(void **)&wayland_display = dlsym(RTLD_DEFAULT, "glfwGetWaylandDisplay");
    return wayland_display && wayland_display();
}

static const char *glfw_cause(void) {
    const char *cause = NULL;
    glfwGetError(&cause);
    return cause ? cause : "no cause given";
}

/* Wayland's window coordinates allow for the desktop's scale already, while X11's are pixels. A bare X server
 * reports no scale even on a 4K screen, where the text would then be too small to read. */
static float scale_for(GLFWwindow *window) {
    float scale = 1;
    if (is_wayland())
        return scale;
    glfwGetWindowContentScale(window, &scale, NULL);
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    const GLFWvidmode *mode = monitor ? glfwGetVideoMode(monitor) : NULL;
    return scale == 1 && mode && gn_min(mode->width, mode->height) >= 2160 ? 2 : scale;
}

/* On Wayland, Mesa keeps a window's first size for its first frame, by which the compositor places it. A
 * window that started small would then grow off the screen. */
static GLFWwindow *create_window(const char *title, int width, int height, GLFWwindow *sharing) {
    const gn_work_area area = gn_screen_work_area();
    return is_wayland() ? glfwCreateWindow(area.width, area.height, title, NULL, sharing)
                        : glfwCreateWindow(width, height, title, NULL, sharing);
}

GLFWwindow *gn_screen_open(const char *title, float *scale, gn_error *error) {
    if (!glfwInit()) {
        gn_error_set(error, "cannot open a window (%s); to work without one, add --headless and --output",
                     glfw_cause());
        return NULL;
    }
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
#ifdef GLFW_WAYLAND_APP_ID
    glfwWindowHintString(GLFW_WAYLAND_APP_ID, "gnomon"); /* The desktop finds the icon by this name. */
#endif
    GLFWwindow *window = create_window(title, 640, 480, NULL);
    if (!window) {
        gn_error_set(error, "Gnomon needs OpenGL 3.3 (%s); " GN_GL_REMEDY, glfw_cause());
        return NULL;
    }
    glfwMakeContextCurrent(window);
    /* A Wayland compositor never shows a torn frame, and gives a hidden window no refreshes. A swap that
     * waited for one would block for ever, or for a second through Xwayland. */
    glfwSwapInterval(is_wayland() || is_set("WAYLAND_DISPLAY") ? 0 : 1);
    *scale = scale_for(window);
    return gn_gl_load(glfwGetProcAddress, error) ? window : NULL;
}

GLFWwindow *gn_screen_open_sharing(const char *title, GLFWwindow *first, gn_error *error) {
    /* On Wayland a program cannot move its own window, so the user needs a title bar to do so. */
    glfwWindowHint(GLFW_DECORATED, is_wayland());
    glfwWindowHint(GLFW_AUTO_ICONIFY, GLFW_FALSE);
    GLFWwindow *window = create_window(title, 16, 16, first);
    if (!window)
        gn_error_set(error, "cannot make a second OpenGL context (%s); " GN_GL_REMEDY, glfw_cause());
    return window;
}

gn_work_area gn_screen_work_area(void) {
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    const GLFWvidmode *mode = monitor ? glfwGetVideoMode(monitor) : NULL;
    gn_work_area area = {.width = 1920, .height = 1080};
    if (mode && is_wayland()) {
        float scale = 1;
        glfwGetMonitorContentScale(monitor, &scale, NULL);
        area.width = (int)((1 - WAYLAND_MARGIN) * (float)mode->width / scale);
        area.height = (int)((1 - WAYLAND_MARGIN) * (float)mode->height / scale);
    } else if (mode) {
        glfwGetMonitorWorkarea(monitor, &area.left, &area.top, &area.width, &area.height);
    }
    return area;
}

void gn_screen_show(GLFWwindow *window, float scale, float bar_height, int picture_width,
                    int picture_height) {
    const gn_work_area area = gn_screen_work_area();
    float width = (float)picture_width, height = (float)picture_height, panel = GN_PANEL_WIDTH * scale;
    float zoom =
        fminf(fminf(scale, MAX_PICTURE_WIDTH * scale / width),
              fminf(((float)area.width - panel) / width, ((float)area.height - bar_height) / height));
    glfwSetWindowSize(window, gn_min(area.width, (int)(fmaxf(zoom * width, 2 * panel) + panel)),
                      gn_min(area.height, (int)fmaxf(zoom * height + bar_height, MIN_HEIGHT * scale)));
    glfwSetWindowSizeLimits(window, gn_min(area.width, (int)(2 * panel)), gn_min(area.height, (int)panel),
                            GLFW_DONT_CARE, GLFW_DONT_CARE);
    glfwShowWindow(window);
}

unsigned long gn_screen_x11_window(GLFWwindow *window) {
    unsigned long (*x11_window)(GLFWwindow *) = NULL;
    *(void **)&x11_window = dlsym(RTLD_DEFAULT, "glfwGetX11Window");
    return x11_window && !is_wayland() ? x11_window(window) : 0;
}

int gn_key_by_layout(int key, int scancode) {
    const char *name = glfwGetKeyName(key, scancode);
    if (!name || !name[0] || name[1])
        return key;
    return name[0] >= 'a' && name[0] <= 'z' ? GLFW_KEY_A + name[0] - 'a'
           : name[0] == '+'                 ? GLFW_KEY_EQUAL
           : name[0] == '-'                 ? GLFW_KEY_MINUS
                                            : key;
}

gn_layout gn_screen_lay_out(GLFWwindow *window, gn_point margin, int picture_width, int picture_height) {
    int width = 0, height = 0;
    glfwGetWindowSize(window, &width, &height);
    gn_point whole = {(float)gn_max(width, 1), (float)gn_max(height, 1)},
             room = {fmaxf(whole.x - margin.x, 1), fmaxf(whole.y - margin.y, 1)};
    float zoom = fminf(room.x / (float)picture_width, room.y / (float)picture_height);
    gn_point size = {roundf(zoom * (float)picture_width), roundf(zoom * (float)picture_height)};
    return (gn_layout){.window_size = whole,
                       .picture_corner = {floorf((room.x - size.x) / 2), floorf((room.y - size.y) / 2)},
                       .picture_size = size};
}

gn_rect gn_screen_picture_place(GLFWwindow *window, const gn_layout *layout) {
    int window_width = 0;
    glfwGetFramebufferSize(window, &window_width, NULL);
    const float density = (float)window_width / layout->window_size.x;
    const int left = (int)(density * layout->picture_corner.x),
              top = (int)(density * layout->picture_corner.y);
    return (gn_rect){left, top, left + (int)(density * layout->picture_size.x),
                     top + (int)(density * layout->picture_size.y)};
}

void gn_screen_begin(GLFWwindow *window, const gn_layout *layout, unsigned framebuffer, int picture_width,
                     int picture_height) {
    int window_width = 0, window_height = 0;
    glfwGetFramebufferSize(window, &window_width, &window_height);
    const gn_rect place = gn_screen_picture_place(window, layout);
    const int left = place.left, top = window_height - place.top, width = place.right - left,
              height = place.bottom - place.top;
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    /* If the picture fills the left of the window, only the rest needs clearing. */
    if (framebuffer && left == 0 && height == window_height) {
        glEnable(GL_SCISSOR_TEST);
        glScissor(width, 0, window_width, window_height);
    }
    glClearColor(0.1f, 0.11f, 0.13f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    if (!framebuffer)
        return;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, picture_width, picture_height, left, top, left + width, top - height,
                      GL_COLOR_BUFFER_BIT, width == picture_width ? GL_NEAREST : GL_LINEAR);
}
