/* Wraps in C the few Dear ImGui widgets that the panel and the overlay use. Positions are in window
 * coordinates, from the top left. Only gn_ui_text takes a format string. Use it on the main thread. */
#pragma once

#include <stdint.h>

#include "core/error.h"

struct GLFWwindow;

typedef struct {
    float x, y;
} gn_point;

/* A colour is packed as 0xRRGGBBAA. */
typedef uint32_t gn_colour;

/* Install the window's own GLFW callbacks first; ImGui passes events on to them. */
bool gn_ui_init(struct GLFWwindow *window, float scale, gn_error *error);
void gn_ui_shutdown(void);
void gn_ui_begin_frame(void);
void gn_ui_end_frame(void);

/* Returns whether a text field has the keyboard. */
bool gn_ui_wants_text(void);

/* Returns whether a widget is being dragged or edited, or a menu is open. */
bool gn_ui_is_busy(void);

void gn_ui_begin_panel(gn_point corner, gn_point size);
void gn_ui_end_panel(void);

/* Begins a box that ignores the mouse. `pivot` is the point of the box that lies at `anchor`. For example,
 * (0.5, 1) is its bottom centre. */
void gn_ui_begin_note(const char *id, gn_point anchor, gn_point pivot, float wrap_width);
void gn_ui_end_note(void);

/* Makes the widgets between the two calls distinct from others with the same labels. */
void gn_ui_push_id(int id);
void gn_ui_pop_id(void);

/* Draws a collapsible heading, and returns whether it is open. */
bool gn_ui_section(const char *title, bool open_at_first);

void gn_ui_text(gn_colour colour, const char *format, ...) GN_PRINTF(2);
void gn_ui_same_line(float x); /* The next widget starts at x, or after the last one if x is 0. */
void gn_ui_swatch(gn_colour colour);
void gn_ui_picture(unsigned texture, float height_over_width); /* It is as wide as the row. */
void gn_ui_progress(float fraction, const char *text);

/* These return true when the user has just pressed or changed the widget. A slider shows 0 to 2 decimals. */
bool gn_ui_button(const char *label, float share_of_row);
bool gn_ui_choice(const char *text, bool chosen);
bool gn_ui_checkbox(const char *label, bool *value);
bool gn_ui_slider(const char *label, float *value, float min, float max, int decimals, bool logarithmic);
bool gn_ui_colour(const char *label, gn_colour *colour);
bool gn_ui_text_field(const char *id, char *text, size_t size);
bool gn_ui_number_field(const char *label, float *value, int decimals); /* It changes on Enter. */
bool gn_ui_menu(const char *label, const char *const *items, int count, int *chosen);

/* Draws text over the picture, centred on a point. */
void gn_ui_label(gn_point centre, gn_colour colour, const char *text);

/* Draws a closed polyline, or a line between two points, over the picture and under the panel. */
void gn_ui_outline(const gn_point *points, int count, gn_colour colour, float thickness);
