/* The remembered look of the desk, with nothing in front of it. It is a canvas that a reference camera sees,
 * twice as wide and high as a frame, and frames meet it through the homography of the desk's plane. The
 * canvas stays put until the camera leaves it, so a part that a hand hides for long is not resampled and
 * blurred. What is out of view is kept only while the camera turns on the spot. Views are in the map's frame.
 * Use a memory from one thread at a time. */
#pragma once

#include "light/foreground/cells.h"

typedef struct gn_desk_memory gn_desk_memory;

/* The cells give the size of every frame. */
gn_desk_memory *gn_desk_memory_create(const gn_cells *cells, gn_error *error);
void gn_desk_memory_destroy(gn_desk_memory **memory);
void gn_desk_memory_clear(gn_desk_memory *memory);

/* Relates the canvas to a new frame. Call it before the functions below. */
void gn_desk_memory_aim(gn_desk_memory *memory, const gn_cells *cells, const gn_view *view);

/* Forgets the part of the desk that a box covers or hides in this frame. */
void gn_desk_memory_forget(gn_desk_memory *memory, const gn_pose *map_from_box, gn_box box_mm);

/* Fills the cells' `recalled` and `is_known`, and returns the change of the gain since the last frame. The
 * gain is measured on the cells that are not `ignored`. */
vec3s gn_desk_memory_recall(gn_desk_memory *memory, gn_cells *cells, const uint8_t *ignored);

/* Does the same only for the rows of a glance and their neighbours, with the last frame's gain. Returns the
 * share of their cells that are not known. */
float gn_desk_memory_glance(gn_desk_memory *memory, gn_cells *cells);

/* Moves each cell's memory toward what is seen, by its share from 0 to 1. An unknown cell is taken whole if
 * its share is above 0. */
void gn_desk_memory_learn(gn_desk_memory *memory, const gn_cells *cells, const float *shares);
