/* A frame and the memory of it, side by side on the foreground's grid of cells. Colours are logarithms of
 * linear light, so a change of the light adds to them whatever the desk's albedo. Use a grid from one thread
 * at a time. */
#pragma once

#include "camera/view.h"
#include "light/foreground.h"
#include "track/desk/pyramid.h"

enum { GN_MIN_SIDE_CELLS = 16 }; /* A smaller picture has no foreground. */

/* These have a value for each cell, row by row. Only the part that is used gets memory. */
typedef float gn_cell_values[GN_MAX_CELLS];
typedef uint8_t gn_cell_flags[GN_MAX_CELLS];

/* A colour is held as its brightness, red less green, and blue less green. */
enum { GN_BRIGHTNESS, GN_REDNESS, GN_BLUENESS };

static inline vec3s gn_opponents_of(vec3s log_rgb) {
    return gn_vec3((log_rgb.x + 2 * log_rgb.y + log_rgb.z) / 4, log_rgb.x - log_rgb.y, log_rgb.z - log_rgb.y);
}

typedef struct {
    int columns, rows, cell_px;
    gn_cell_values seen[3];
    gn_cell_values code_step; /* One code changes the seen colour by about this much. */
    gn_cell_values
        recalled[3]; /* This is the memory in the frame's exposure. Where there is none, it equals `seen`. */
    gn_cell_flags is_known;
} gn_cells;

static inline gn_rect gn_cells_rect(const gn_cells *cells) {
    return (gn_rect){0, 0, cells->columns, cells->rows};
}

static inline vec2s gn_cell_pixel(const gn_cells *cells, float column, float row) {
    return glms_vec2_subs(glms_vec2_scale(gn_vec2(column + 0.5f, row + 0.5f), (float)cells->cell_px), 0.5f);
}

static inline vec3s gn_colour_at(const gn_cell_values planes[3], int cell) {
    return gn_vec3(planes[0][cell], planes[1][cell], planes[2][cell]);
}

/* Returns the colour of cell `a` less that of cell `b`. */
static inline vec3s gn_colour_step(const gn_cell_values planes[3], int a, int b) {
    return gn_vec3(planes[0][a] - planes[0][b], planes[1][a] - planes[1][b], planes[2][a] - planes[2][b]);
}

static inline vec3s gn_residual_at(const gn_cells *cells, int i) {
    return gn_vec3(cells->seen[0][i] - cells->recalled[0][i], cells->seen[1][i] - cells->recalled[1][i],
                   cells->seen[2][i] - cells->recalled[2][i]);
}

/* Returns the squared size of a colour difference. Brightness counts less, since shading changes it. */
static inline float gn_contrast2(vec3s difference) {
    return difference.x * difference.x + 3 * (difference.y * difference.y + difference.z * difference.z) / 2;
}

/* A glance at a frame takes in only the rows from the first of these on, at the second's spacing. The last
 * row is never among them. */
enum { GN_FIRST_GLANCED_ROW = 2, GN_GLANCE_SPACING = 7 };

/* Fills `seen` and `code_step` from the pyramid's first level, at half of its size. */
void gn_cells_read(gn_cells *cells, const gn_pyramid *pyramid, const gn_response *response, bool is_glance);

/* Writes the mean of each square of this radius, within a rectangle. Cells beyond the rectangle count as 0.
 * `from` and `to` may be the same. */
void gn_cells_box_mean(const gn_cells *cells, gn_rect rect, int radius, const float *from, float *scratch,
                       float *to);
