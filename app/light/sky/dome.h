/* The upper half of a light's map, on which the models of an outdoor sky paint. */
#pragma once

#include "light/light.h"

enum {
    GN_DOME_ROWS = GN_LIGHT_ROWS / 2,
    GN_DOME_COLUMNS = GN_LIGHT_COLUMNS,
    GN_DOME_CELLS = GN_DOME_ROWS * GN_DOME_COLUMNS,
    GN_SPHERE_CELLS = 2 * GN_DOME_CELLS
};

#define GN_DOME_CELL_RAD (GLM_PIf / GN_LIGHT_ROWS)

/* A sun is painted wider by this spread, so that it moves smoothly from cell to cell. */
#define GN_DOME_SUN_BLUR_RAD (0.6f * GN_DOME_CELL_RAD)

/* Of the whole map, row by row. Read-only once made, so threads may share it. */
typedef struct {
    vec3s directions[GN_SPHERE_CELLS];
    float solid_angles[GN_SPHERE_CELLS];
} gn_sphere_grid;

void gn_sphere_grid_init(gn_sphere_grid *grid);

/* Over its solid angle. */
vec3s gn_dome_mean(const gn_sphere_grid *grid, const vec3s *dome);

/* The radiance of white ground under it. */
vec3s gn_dome_ground_shade(const gn_sphere_grid *grid, const vec3s *dome);

void gn_dome_add_sun(const gn_sphere_grid *grid, const gn_lobe *sun, vec3s *dome);

/* Anticlockwise from above. It blurs by a variance of a quarter of a cell, whatever the angle, and its
 * transpose is the turn back. */
void gn_dome_turn(const vec3s *dome, double turn_rad, vec3s *turned);

/* From the logarithms of red and blue over green. */
static inline vec3s gn_tint(const double logs[2]) {
    return gn_vec3((float)exp(logs[0]), 1, (float)exp(logs[1]));
}

/* Priors hold an albedo as the logarithm of its green, and then its tint. */
static inline vec3s gn_albedo_from_logs(const double logs[3]) {
    return glms_vec3_scale(gn_tint(logs + 1), (float)exp(logs[0]));
}

static inline void gn_albedo_to_logs(vec3s albedo, double logs[3]) {
    logs[0] = logf(albedo.y);
    logs[1] = logf(albedo.x / albedo.y);
    logs[2] = logf(albedo.z / albedo.y);
}

/* The sum of products, over so many cells. */
double gn_cells_dot(const vec3s *a, const vec3s *b, int count);
