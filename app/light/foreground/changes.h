/* Finds the cells in which a frame differs from the remembered desk by more than noise, misalignment and the
 * parallax of the things on the desk explain. Use it from one thread at a time. */
#pragma once

#include "core/vectorised.h"
#include "light/foreground/cells.h"

/* A cell whose change is above this many squared deviations has probably changed, and above twice as many
 * plainly. */
#define GN_PROBABLE_CHANGE 6.0f

/* What a cell tells of whether something has come into the picture. */
typedef enum {
    GN_NOVELTY_NONE,     /* It has changed too little to tell. */
    GN_NOVELTY_DOUBTFUL, /* Parallax explains it, or the memory holds too little to rule that out. */
    GN_NOVELTY_CERTAIN   /* It differs starkly from all that parallax could have brought there. */
} gn_novelty;

typedef struct {
    float noise_codes;     /* This is the standard deviation of a cell's noise. */
    gn_cell_values change; /* This is the squared difference from the memory, in standard deviations. */
    gn_cell_values
        contrast; /* This is the sum of the memory's squared contrasts to a cell's four neighbours. */
    gn_cell_flags is_parallax; /* The cell shows what the memory has beside it, as the side of a mug does. */
    gn_cell_flags novelty;     /* Each is a gn_novelty. */
    float changed_share;       /* This share of the cells differs plainly. */
    gn_rect bounds;            /* All those lie within it, but for stray ones. */
    gn_rect suspect_bounds;    /* Outside it, they are too scattered to be a new thing or shadow. */
    int streaks;               /* The rows of a glance held so many short streaks of them. */
} gn_changes;

/* How the camera has moved since the last frame. */
typedef struct {
    const gn_view *view;
    vec3s last_eye_mm;
} gn_camera_step;

void gn_find_changes(gn_changes *changes, const gn_cells *cells, gn_camera_step step);

/* Returns whether the rows of a glance differ more than they did in the last call of gn_find_changes. It
 * spoils those rows of `change` and `contrast`. */
bool gn_glance_finds_changes(gn_changes *changes, const gn_cells *cells);

/* Returns the variances of the difference in a cell's brightness, and in each of its two colours. They come
 * from noise, from small changes of the light, and from the contrast around the cell, since the frame and the
 * memory are never quite aligned. */
GN_INLINED vec2s gn_change_variances(const gn_changes *changes, const gn_cells *cells, int i) {
    const float brightness_deviation = 0.025f, colour_deviation = 0.013f, misalignment = 0.35f,
                noise = glm_pow2(changes->noise_codes * cells->code_step[i]),
                misaligned = misalignment * misalignment * changes->contrast[i];
    return gn_vec2(brightness_deviation * brightness_deviation + noise + misaligned,
                   colour_deviation * colour_deviation + 0.75f * noise + misaligned / 4);
}
