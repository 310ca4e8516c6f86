/* The sky cut into rings of nearly square cells, and the smooth functions that the remainder is made of. */
#pragma once

#include "core/math/vec.h"

/* Level 0 has cells 4.5 degrees wide, and each further level halves them. */
enum { GN_GRID_LEVELS = 4, GN_GRID_RINGS = 20, GN_MAX_COARSE_CELLS = 1024 };

typedef struct {
    int level, ring, index; /* rings count up from the horizon */
} gn_sky_cell;

static inline int gn_grid_rings(int level) {
    return GN_GRID_RINGS << level;
}

static inline float gn_grid_step_rad(int level) {
    return GLM_PI_2f / (float)gn_grid_rings(level);
}

int gn_grid_cells_in_ring(int level, int ring);

/* At coordinates from 0 to 1 within the cell. */
vec3s gn_sky_cell_direction(gn_sky_cell cell, vec2s at);
float gn_sky_cell_solid_angle(gn_sky_cell cell);

/* Bumps about 18 degrees apart that sum to 1 everywhere, so equal coefficients make an even sky. */
enum { GN_BUMPS = 68 };

typedef struct {
    vec3s centres[GN_BUMPS];
} gn_bumps;

gn_bumps gn_bumps_spread(void);
void gn_bumps_eval(const gn_bumps *bumps, vec3s direction, float values[GN_BUMPS]);
