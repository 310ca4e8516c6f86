/* Weighs, cell by cell, whether a difference from the remembered desk is a thing in front of it or a change
 * of its light. A shadow keeps the desk's texture, takes the colour of the light that is left, and mostly has
 * a soft edge. A thing does none of these, whatever its colour; so no colour of skin is assumed. Sanin,
 * Sanderson and Lovell compare the cues in "Shadow Detection: A Survey and Comparative Evaluation". Use it
 * from one thread at a time. */
#pragma once

#include "light/foreground/changes.h"
#include "light/foreground/pool.h"

/* The values hold only within the rectangle that was weighed. */
typedef struct {
    gn_cell_values odds; /* This is the logarithm of the odds of a thing. */
    gn_cell_values
        edges[2]; /* This is the sharp, new contrast to the next cell in x and in y, in deviations. */
    gn_cell_values scratch[3];
    gn_colour_pool pool;
} gn_foreground_evidence;

/* Everything is borrowed for the call. */
typedef struct {
    const gn_cells *cells;
    const gn_changes *changes;
    gn_rect rect;
    vec3s umbra;              /* This share of the desk's light is left when its lamps are hidden. */
    const uint8_t *was_thing; /* Each is 1 if the cell showed a thing in the last frame, and else 0. */
} gn_evidence_job;

void gn_weigh_changes(gn_foreground_evidence *evidence, const gn_evidence_job *job);
