#include "session/ui/toolkit/events.h"

#include <stdlib.h>
#include <string.h>

#include <GLFW/glfw3.h>

#include "core/error.h"

static gn_event *event_at(gn_event_queue *queue, int index) {
    return &queue->events[(queue->first + index) % GN_COUNT(queue->events)];
}

/* Of several moves in a row, only the last counts. */
static void push(GLFWwindow *window, gn_event event) {
    gn_event_queue *queue = glfwGetWindowUserPointer(window);
    queue->pointer = event.kind == GN_EVENT_MOVE ? event.pointer : queue->pointer;
    event.pointer = queue->pointer;
    if (queue->count && event.kind == GN_EVENT_MOVE &&
        event_at(queue, queue->count - 1)->kind == GN_EVENT_MOVE)
        queue->count--;
    if (queue->count < GN_COUNT(queue->events))
        *event_at(queue, queue->count++) = event;
    else
        free(event.path);
}

static void on_move(GLFWwindow *window, double x, double y) {
    push(window, (gn_event){.kind = GN_EVENT_MOVE, .pointer = {(float)x, (float)y}});
}

static void on_button(GLFWwindow *window, int button, int action, int modifiers) {
    push(window,
         (gn_event){.kind = GN_EVENT_BUTTON, .code = button, .action = action, .modifiers = modifiers});
}

static void on_scroll(GLFWwindow *window, double across, double along) {
    (void)across;
    push(window, (gn_event){.kind = GN_EVENT_SCROLL, .notches = (float)along});
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers) {
    push(window, (gn_event){.kind = GN_EVENT_KEY,
                            .code = key,
                            .scancode = scancode,
                            .action = action,
                            .modifiers = modifiers});
}

static void on_text(GLFWwindow *window, unsigned code_point) {
    push(window, (gn_event){.kind = GN_EVENT_TEXT, .code = (int)code_point});
}

static void on_drop(GLFWwindow *window, int count, const char **paths) {
    for (int i = 0; i < count; i++) {
        char *path = strdup(paths[i]);
        if (path)
            push(window, (gn_event){.kind = GN_EVENT_DROP, .code = i, .path = path});
    }
}

static void on_exposed(GLFWwindow *window) {
    push(window, (gn_event){.kind = GN_EVENT_EXPOSED});
}

static void set_callbacks(GLFWwindow *window, bool are_on) {
    glfwSetCursorPosCallback(window, are_on ? on_move : NULL);
    glfwSetMouseButtonCallback(window, are_on ? on_button : NULL);
    glfwSetScrollCallback(window, are_on ? on_scroll : NULL);
    glfwSetKeyCallback(window, are_on ? on_key : NULL);
    glfwSetCharCallback(window, are_on ? on_text : NULL);
    glfwSetDropCallback(window, are_on ? on_drop : NULL);
    glfwSetWindowRefreshCallback(window, are_on ? on_exposed : NULL);
}

void gn_events_attach(gn_event_queue *queue, GLFWwindow *window) {
    queue->first = queue->count = 0;
    queue->pointer = (gn_point){-1, -1};
    glfwSetWindowUserPointer(window, queue);
    set_callbacks(window, true);
}

bool gn_events_next(gn_event_queue *queue, gn_event *event) {
    if (!queue->count)
        return false;
    *event = *event_at(queue, 0);
    queue->first = (queue->first + 1) % GN_COUNT(queue->events);
    queue->count--;
    return true;
}

void gn_events_detach(gn_event_queue *queue, GLFWwindow *window) {
    set_callbacks(window, false);
    for (gn_event event; gn_events_next(queue, &event);)
        free(event.path);
}
