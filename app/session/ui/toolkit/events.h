/* Queues a window's mouse and keyboard events, so that none is lost or reordered however long a frame takes.
 * Use it on the main thread. */
#pragma once

#include <stdbool.h>

struct GLFWwindow;

/* A point is in window coordinates, from the top left. */
typedef struct {
    float x, y;
} gn_point;

typedef enum {
    GN_EVENT_MOVE,
    GN_EVENT_BUTTON,
    GN_EVENT_SCROLL,
    GN_EVENT_KEY,
    GN_EVENT_TEXT,
    GN_EVENT_DROP,   /* A file has been dropped. Each of several has an event of its own. */
    GN_EVENT_EXPOSED /* The window must be drawn again. */
} gn_event_kind;

typedef struct {
    gn_event_kind kind;
    gn_point pointer;
    int code; /* This is GLFW's button or key, a code point, or the index of a dropped file. */
    int scancode, action, modifiers; /* These are GLFW's. */
    float notches;                   /* The wheel has turned this far away from the user. */
    char *path;                      /* This is the dropped file's. */
} gn_event;

/* A queue must not be moved while it is attached. When it is full, new events are dropped. */
typedef struct {
    gn_event events[4096];
    int first, count;
    gn_point pointer;
} gn_event_queue;

/* Installs the window's GLFW callbacks, and takes its user pointer. */
void gn_events_attach(gn_event_queue *queue, struct GLFWwindow *window);

/* Takes the oldest event, whose path the caller frees. Returns false if there is none. */
bool gn_events_next(gn_event_queue *queue, gn_event *event);

/* Removes the callbacks, and drops the events that are left. */
void gn_events_detach(gn_event_queue *queue, struct GLFWwindow *window);
