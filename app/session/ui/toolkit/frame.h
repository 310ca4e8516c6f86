/* Runs Dear ImGui in one window. Use it on the main thread, with the window's OpenGL context current.
 *
 * If the variable GNOMON_WIDGET_MAP names a file, every widget's place and label are kept there, so that
 * scripts can find them (docs/contributing.md). */
#pragma once

#include "core/error.h"
#include "session/ui/toolkit/events.h"

/* Takes over the window's GLFW callbacks and its user pointer. */
bool gn_ui_init(struct GLFWwindow *window, float scale, gn_error *error);
void gn_ui_shutdown(void);

/* Changes the size of all text and widgets. Call it between frames. */
void gn_ui_rescale(float scale);

typedef struct {
    /* Sees each event before the widgets do. It may be NULL. */
    void (*handle)(void *context, const gn_event *event);
    void (*build)(void *context); /* Lists the widgets. It may be called many times for one frame. */
    void *context;
} gn_ui_client;

/* Gives the waiting events to the client and the widgets one by one, as if each had a frame to itself, and
 * lays out the frame. It leaves events for the next call rather than take long. */
void gn_ui_update(gn_ui_client client);
bool gn_ui_has_events(void);

/* Waits until there is an event for gn_ui_update, or until the time is up. */
void gn_ui_wait(double timeout_s);

/* Draws the frame that was laid out last. */
void gn_ui_draw(void);

/* While the widgets are being listed, returns the GLFW key that has just gone down, or 0. Both Enter keys
 * give GLFW_KEY_ENTER. */
int gn_ui_pressed_key(void);

/* Returns whether a text field has the keyboard. */
bool gn_ui_wants_text(void);

/* Returns whether a widget is being dragged or edited, or a menu or a dialog is open. */
bool gn_ui_is_busy(void);
