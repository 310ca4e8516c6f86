/* A dome is the upper half of a light's map: an array of GN_DOME_CELLS radiances, row by row from the zenith.
 * The models of an outdoor sky draw into one. The functions keep no state, so any thread may call them. */
#pragma once

#include "light/light.h"

enum {
    GN_DOME_ROWS = GN_LIGHT_ROWS / 2,
    GN_DOME_COLUMNS = GN_LIGHT_COLUMNS,
    GN_DOME_CELLS = GN_DOME_ROWS * GN_DOME_COLUMNS,
    GN_SPHERE_CELLS = 2 * GN_DOME_CELLS
};

#define GN_DOME_CELL_RAD (GLM_PIf / GN_LIGHT_ROWS)

/* A sun is blurred by this spread when it is drawn, so that it moves smoothly from cell to cell. */
#define GN_DOME_SUN_BLUR_RAD (0.6f * GN_DOME_CELL_RAD)

/* Tabulates every cell of a light's map, row by row, so the dome's cells come first. It is read-only once
 * initialised, so threads may share it. */
typedef struct {
    vec3s directions[GN_SPHERE_CELLS];
    float solid_angles[GN_SPHERE_CELLS];
} gn_sphere_grid;

void gn_sphere_grid_init(gn_sphere_grid *grid);

/* Returns the dome's mean radiance, weighted by solid angle. */
vec3s gn_dome_mean(const gn_sphere_grid *grid, const vec3s *dome);

/* Returns the radiance of level white ground under the dome. */
vec3s gn_dome_ground_shade(const gn_sphere_grid *grid, const vec3s *dome);

void gn_dome_add_sun(const gn_sphere_grid *grid, const gn_lobe *sun, vec3s *dome);

/* Turns a dome anticlockwise, seen from above, into a separate array. Whatever the angle, this blurs by a
 * variance of a quarter of a squared cell. As a linear map, its transpose is the opposite turn. */
void gn_dome_turn(const vec3s *dome, double turn_rad, vec3s *turned);

/* Returns the colour with a green of 1, given log(red / green) and log(blue / green). */
static inline vec3s gn_tint(const double logs[2]) {
    return gn_vec3((float)exp(logs[0]), 1, (float)exp(logs[1]));
}

/* Converts an albedo from the form that priors hold: log(green), log(red / green) and log(blue / green). */
static inline vec3s gn_albedo_from_logs(const double logs[3]) {
    return glms_vec3_scale(gn_tint(logs + 1), (float)exp(logs[0]));
}

static inline void gn_albedo_to_logs(vec3s albedo, double logs[3]) {
    logs[0] = logf(albedo.y);
    logs[1] = logf(albedo.x / albedo.y);
    logs[2] = logf(albedo.z / albedo.y);
}

/* Returns the dot product of two arrays of `count` colours. */
double gn_cells_dot(const vec3s *a, const vec3s *b, int count);
