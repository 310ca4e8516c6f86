/* Models made of equal cubes. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/vec.h"

/* The cube from this corner to the one that is 1 farther along each axis. */
typedef struct {
    int at[3];
} gn_cell;

/* Directions are +X, -X, +Y, -Y, +Z, -Z. A face's own axes, u and v, are the two that follow its normal's, in
 * a cycle, whichever way it looks. */
enum { GN_DIRECTIONS = 6 };

static inline int gn_face_axis(int direction, int which) {
    return (direction / 2 + 1 + which) % 3;
}

static inline gn_cell gn_cell_beside(gn_cell cell, int direction) {
    cell.at[direction / 2] += direction & 1 ? -1 : 1;
    return cell;
}

static inline vec3s gn_cell_corner(gn_cell cell) {
    return gn_vec3((float)cell.at[0], (float)cell.at[1], (float)cell.at[2]);
}

static inline gn_cell gn_cell_holding(vec3s point) {
    return (gn_cell){{(int)floorf(point.x), (int)floorf(point.y), (int)floorf(point.z)}};
}

static inline vec3s gn_direction_vector(int direction) {
    return gn_cell_corner(gn_cell_beside((gn_cell){{0}}, direction));
}

/* 0 for an empty cell, and else GN_SOLID | 0xRRGGBB, in sRGB. */
typedef uint32_t gn_voxel;
#define GN_SOLID 0xff000000u

vec3s gn_voxel_albedo(gn_voxel voxel);
gn_voxel gn_voxel_of_albedo(vec3s albedo);

enum { GN_MAX_VOXEL_SIDE = 1000, GN_MAX_VOXELS = 1 << 25 };

/* A box of cells. Owns them. Zeroed, it is empty. */
typedef struct {
    gn_cell low, size;
    gn_voxel *cells; /* [z][y][x] */
    float cell_mm;
    vec3s origin; /* of the model's own frame, in cells */
} gn_voxels;

/* Empty cells from `low` to `high` inclusive, of 1 mm. */
bool gn_voxels_alloc(gn_voxels *voxels, gn_cell low, gn_cell high, gn_error *error);
void gn_voxels_free(gn_voxels *voxels);

static inline size_t gn_voxels_count(const gn_voxels *voxels) {
    return (size_t)voxels->size.at[0] * (size_t)voxels->size.at[1] * (size_t)voxels->size.at[2];
}

static inline int gn_voxels_longest(const gn_voxels *voxels) {
    return gn_max(voxels->size.at[0], gn_max(voxels->size.at[1], voxels->size.at[2]));
}

/* The cell's place in the array, or -1 if it is outside the box. */
static inline int gn_voxels_index(const gn_voxels *voxels, gn_cell cell) {
    int index = 0;
    for (int axis = 2; axis >= 0; axis--) {
        int along = cell.at[axis] - voxels->low.at[axis];
        if (along < 0 || along >= voxels->size.at[axis])
            return -1;
        index = index * voxels->size.at[axis] + along;
    }
    return index;
}

gn_cell gn_voxels_cell(const gn_voxels *voxels, size_t index);

static inline gn_voxel gn_voxels_at(const gn_voxels *voxels, gn_cell cell) {
    int index = gn_voxels_index(voxels, cell);
    return index < 0 ? 0 : voxels->cells[index];
}

/* Widens a range of cells to hold one more. */
void gn_cells_include(gn_cell *low, gn_cell *high, gn_cell cell);

typedef struct {
    gn_cell cell;
    gn_voxel voxel;
} gn_block;

/* Allocates the smallest box that holds a model after these blocks are set, in order. Fails if none is left.
 */
bool gn_voxels_with(const gn_voxels *base, const gn_block *blocks, int count, gn_voxels *result,
                    gn_error *error);

/* For each cell, whether it is empty and joined to the outside by other empty cells. Free it. */
bool *gn_voxels_open_air(const gn_voxels *voxels, gn_error *error);
