/* Divides the sky for the solver in two ways: into grids of nearly square cells, and into the smooth "bumps"
 * that make up the light between the lobes. Directions are in the board frame. These functions keep no state,
 * so any thread may call them. */
#pragma once

#include "core/math/vec.h"

/* Level 0 has cells 4.5 degrees wide, and each further level halves them. */
enum { GN_GRID_LEVELS = 4, GN_GRID_RINGS = 20, GN_MAX_COARSE_CELLS = 1024 };

typedef struct {
    int level; /* Level of the grid, from 0 for the coarsest. */
    int ring;  /* Ring of equal elevation, counted up from the horizon. */
    int index; /* Position in the ring, counted anticlockwise from +X. */
} gn_sky_grid_cell;

static inline int gn_grid_rings(int level) {
    return GN_GRID_RINGS << level;
}

static inline float gn_grid_step_rad(int level) {
    return GLM_PI_2f / (float)gn_grid_rings(level);
}

int gn_grid_cells_in_ring(int level, int ring);

/* Returns a unit direction within the cell. `at` runs from 0 to 1, in azimuth and then in elevation. */
vec3s gn_sky_grid_cell_direction(gn_sky_grid_cell cell, vec2s at);
float gn_sky_grid_cell_solid_angle(gn_sky_grid_cell cell);

/* Bumps are Gaussian radial basis functions about 18 degrees apart. They are normalised to sum to 1 in every
 * direction, so equal coefficients make a uniform sky. */
enum { GN_BUMPS = 68 };

/* Two bumps are neighbours if the cosine between their centres exceeds this. */
#define GN_NEIGHBOUR_COSINE 0.91f

typedef struct {
    vec3s centres[GN_BUMPS];
} gn_bumps;

gn_bumps gn_bumps_layout(void);

/* Writes each bump's value for a unit direction above the horizon. */
void gn_bumps_eval(const gn_bumps *bumps, vec3s direction, float values[GN_BUMPS]);
