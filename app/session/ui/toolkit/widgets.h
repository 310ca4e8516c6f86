/* Wraps in C the Dear ImGui widgets that the windows use. Call these functions while a frame is being built;
 * see frame.h. Positions are in window coordinates. Only gn_ui_text and gn_ui_status take a format string. In
 * a `label`, "##" starts a hidden part that keeps it distinct; a `text` or an item may be the user's, and is
 * shown as it is.
 */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "session/ui/toolkit/events.h"

/* A colour is packed as 0xRRGGBBAA. */
typedef uint32_t gn_colour;

#define GN_TEXT 0xe8e8e8ffu
#define GN_DIM_TEXT 0x9aa0a8ffu
#define GN_GOOD 0x7bd88fffu
#define GN_WARNING 0xffc857ffu
#define GN_BAD 0xff6b6bffu
#define GN_ACCENT 0x3570c4ffu

/* Containers. Those that return a bool are filled and ended only if it is true. */

void gn_ui_begin_panel(const char *id, gn_point corner, gn_point size);
void gn_ui_end_panel(void);

/* Begins a part of a panel or a dialog that scrolls. With `rows` of 0, it takes all the height that is left.
 */
void gn_ui_begin_scrolling(const char *id, int rows);
void gn_ui_end_scrolling(void);

/* Begins a box that ignores the mouse. `pivot` is the point of the box that lies at `anchor`. For example,
 * (0.5, 1) is its bottom centre. */
void gn_ui_begin_note(const char *id, gn_point anchor, gn_point pivot, float wrap_width);
void gn_ui_end_note(void);

/* A dialog takes all input for as long as it is listed. There is one at a time. */
bool gn_ui_begin_dialog(const char *title, float width);
void gn_ui_end_dialog(void);

/* Draws a button that drops a menu of gn_ui_command's. */
bool gn_ui_begin_menu(const char *label, float share_of_row);
void gn_ui_end_menu(void);
bool gn_ui_command(const char *text, const char *keys); /* `keys` names its shortcut, or is NULL. */

/* Makes the widgets between the two calls distinct from others with the same labels. */
void gn_ui_push_id(int id);
void gn_ui_pop_id(void);

/* Greys out the widgets between the two calls, unless `is_enabled`. */
void gn_ui_begin_enabled(bool is_enabled);
void gn_ui_end_enabled(void);

/* Draws a collapsible heading, and returns whether it is open. */
bool gn_ui_section(const char *title, bool open_at_first);

/* Things to read. */

void gn_ui_heading(const char *title);
void gn_ui_text(gn_colour colour, const char *format, ...) GN_PRINTF(2);
/* This text never wraps. Use it for what changes by itself, so that the controls below stay under the
 * pointer. */
void gn_ui_status(gn_colour colour, const char *format, ...) GN_PRINTF(2);
void gn_ui_tip(const char *text); /* It shows while the pointer rests on the last widget. */
void gn_ui_rule(void);
void gn_ui_same_line(float x); /* The next widget starts at x, or after the last one if x is 0. */
void gn_ui_swatch(gn_colour colour);
void gn_ui_picture(unsigned texture, float height_over_width); /* It is as wide as the row. */
void gn_ui_progress(float fraction, const char *text);

/* Controls. Each returns true when the user has just pressed or changed it. */

bool gn_ui_button(const char *label, float share_of_row);
bool gn_ui_coloured_button(const char *label, float share_of_row, gn_colour colour);

typedef enum { GN_ICON_PLAY, GN_ICON_PAUSE, GN_ICON_BACK, GN_ICON_FORWARD, GN_ICON_REWIND } gn_icon;
bool gn_ui_icon_button(const char *label, gn_icon icon);

/* A material's sample: a ball of this colour, with a highlight that suits it. */
typedef struct {
    gn_colour colour;
    float metallic, roughness;
} gn_sample;
bool gn_ui_ball(const char *text, gn_sample ball, bool chosen); /* Balls fill a row, and wrap. */

bool gn_ui_tabs(const char *const *labels, int count, int *chosen);

typedef enum { GN_NOT_CLICKED, GN_CLICKED, GN_DOUBLE_CLICKED } gn_click;
/* Draws a row of a list. `ball` and `detail`, a dim text at its right, may be NULL. */
gn_click gn_ui_choice(const char *text, bool chosen, const gn_sample *ball, const char *detail);

bool gn_ui_checkbox(const char *label, bool *value);
bool gn_ui_colour(const char *label, gn_colour *colour);
bool gn_ui_menu(const char *label, const char *const *items, int count, int *chosen);

/* A number shows 0 to 2 decimals. One that is typed takes effect on Enter, or when its field is left. */
bool gn_ui_number_field(const char *label, float *value, int decimals);

/* Draws fields side by side. Returns the index of the one that has changed, or -1. */
int gn_ui_number_fields(const char *label, const char *const *names, float *values, int count, int decimals);

/* A slider has a number field beside it. */
bool gn_ui_slider(const char *label, float *value, float min, float max, int decimals, bool logarithmic);

/* Draws a track that leaves `spare_width` of the row, and that is marked from its start to `marked`. Both
 * fractions run from 0 to 1. It returns true for as long as it is held. */
bool gn_ui_timeline(const char *label, float *fraction, float marked, float spare_width);

typedef enum { GN_FIELD_IDLE, GN_FIELD_ACTIVE, GN_FIELD_ENTERED } gn_field_state;
/* The text changes as it is typed. With `takes_keyboard`, the field becomes active with its text selected. */
gn_field_state gn_ui_text_field(const char *label, char *text, size_t size, bool takes_keyboard);

/* Drawing over the picture and under the panel. */

/* Draws text, centred on a point. */
void gn_ui_label(gn_point centre, gn_colour colour, const char *text);

/* Draws a closed polyline, or a line between two points. */
void gn_ui_outline(const gn_point *points, int count, gn_colour colour, float thickness);

typedef enum { GN_KNOB_ROUND, GN_KNOB_SQUARE, GN_KNOB_ARROW } gn_knob_shape;
/* Draws a handle's knob. An arrow points away from `tail`. */
void gn_ui_knob(const char *label, gn_knob_shape shape, gn_point centre, gn_point tail, float radius,
                gn_colour colour);

/* Keeps what is drawn between the two calls inside a rectangle. */
void gn_ui_begin_clipping(gn_point corner, gn_point size);
void gn_ui_end_clipping(void);
