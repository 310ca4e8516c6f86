/* Affine maps of space, and the translation, rotation and scale that models give their nodes. Unlike a mat4s,
 * they need no alignment and have no padding. They are plain values, so any thread may use them. */
#pragma once

#include "core/math/vec.h"

typedef struct {
    vec3s axes[3], origin; /* The images of the unit vectors, and of the origin. */
} gn_affine;

#define GN_AFFINE_IDENTITY ((gn_affine){.axes = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}})

static inline vec3s gn_affine_direction(const gn_affine *map, vec3s direction) {
    return gn_along(gn_along(glms_vec3_scale(map->axes[0], direction.x), map->axes[1], direction.y),
                    map->axes[2], direction.z);
}

static inline vec3s gn_affine_point(const gn_affine *map, vec3s point) {
    return glms_vec3_add(gn_affine_direction(map, point), map->origin);
}

/* Returns the factor by which the map changes volumes, which is negative if it mirrors. */
static inline float gn_affine_determinant(const gn_affine *map) {
    return glms_vec3_dot(glms_vec3_cross(map->axes[0], map->axes[1]), map->axes[2]);
}

/* Returns the unit normal of the mapped surface, or zero if it has none. */
vec3s gn_affine_normal(const gn_affine *map, vec3s normal);

gn_affine gn_affine_compose(const gn_affine *a_from_b, const gn_affine *b_from_c);

/* Returns the map that applies a matrix, and then moves the origin. */
static inline gn_affine gn_affine_of(mat3s linear, vec3s origin) {
    return (gn_affine){{linear.col[0], linear.col[1], linear.col[2]}, origin};
}

static inline gn_affine gn_affine_of_matrix(mat4s matrix) {
    return gn_affine_of(glms_mat4_pick3(matrix), glms_vec3(matrix.col[3]));
}

/* A scale, then a rotation, and then a translation. */
typedef struct {
    vec3s translation;
    vec4s rotation; /* A quaternion of any length, with its real part in w. Zero does not rotate. */
    vec3s scale;
} gn_trs;

#define GN_TRS_IDENTITY ((gn_trs){.rotation = {{0, 0, 0, 1}}, .scale = {{1, 1, 1}}})

gn_affine gn_affine_of_trs(const gn_trs *trs);
