/* The C face of Dear ImGui: the few widgets that the panel and the overlay use. Positions are in window
 * coordinates, from the top left. No text is ever taken as a format. For the window's thread only. */
#pragma once

#include <stdint.h>

#include "core/error.h"

struct GLFWwindow;

typedef struct {
    float x, y;
} gn_point;

/* 0xRRGGBBAA */
typedef uint32_t gn_colour;

/* Install the window's own GLFW callbacks first; ImGui passes events on to them. */
bool gn_ui_init(struct GLFWwindow *window, float scale, gn_error *error);
void gn_ui_shutdown(void);
void gn_ui_begin_frame(void);
void gn_ui_end_frame(void);

bool gn_ui_wants_text(void);
bool gn_ui_is_busy(void); /* a widget is being dragged or edited */

void gn_ui_begin_panel(gn_point corner, gn_point size);
void gn_ui_end_panel(void);

/* A box that ignores the mouse. `pivot` is the part of it that lies at `anchor`: (0.5, 1) for bottom centre.
 */
void gn_ui_begin_note(const char *id, gn_point anchor, gn_point pivot, float wrap_width);
void gn_ui_end_note(void);

/* Makes the widgets between the two calls distinct from others with the same labels. */
void gn_ui_push_id(int id);
void gn_ui_pop_id(void);

bool gn_ui_section(const char *title, bool open_at_first);
void gn_ui_text(gn_colour colour, const char *format, ...) GN_PRINTF(2);
void gn_ui_same_line(float x); /* 0 follows the last widget */
void gn_ui_swatch(gn_colour colour);
void gn_ui_picture(unsigned texture, float height_over_width); /* as wide as the row */
void gn_ui_progress(float fraction, const char *text);

/* These return true when the user has just pressed or changed them. */
bool gn_ui_button(const char *label, float share_of_row);
bool gn_ui_choice(const char *text, bool chosen);
bool gn_ui_checkbox(const char *label, bool *value);
bool gn_ui_slider(const char *label, float *value, float min, float max, int decimals, bool logarithmic);
bool gn_ui_colour(const char *label, gn_colour *colour);
bool gn_ui_text_field(const char *id, char *text, size_t size);
bool gn_ui_menu(const char *label, const char *const *items, int count, int *chosen);

/* Drawn over the picture and under the panel. */
void gn_ui_outline(const gn_point *points, int count, gn_colour colour, float thickness);
