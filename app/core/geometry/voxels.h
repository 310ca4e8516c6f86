/* Voxel models: dense grids of coloured cubes. Threads may share a model while none changes it. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/vec.h"

/* A unit cube of the grid, named by its lowest corner. */
typedef struct {
    int at[3];
} gn_cell;

/* Directions 0 to 5 are +X, -X, +Y, -Y, +Z and -Z. A face's u and v are the two axes that follow its normal's
 * axis in the cycle X, Y, Z, whatever the normal's sign. */
enum { GN_DIRECTIONS = 6 };

/* Returns the axis, 0 to 2, of a face's u if `which` is 0, or of its v if `which` is 1. */
static inline int gn_voxel_face_axis(int direction, int which) {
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

/* A voxel is 0 for an empty cell, and otherwise GN_SOLID | 0xRRGGBB, in sRGB. */
typedef uint32_t gn_voxel;
#define GN_SOLID 0xff000000u

/* These two functions convert between a solid voxel and its linear albedo. */
vec3s gn_voxel_albedo(gn_voxel voxel);
gn_voxel gn_voxel_of_albedo(vec3s albedo);

enum { GN_MAX_VOXEL_SIDE = 1000, GN_MAX_VOXELS = 1 << 25 };

/* A box of cells, which owns their array. A zeroed box is empty. */
typedef struct {
    gn_cell low, size; /* Lowest cell, and number of cells along each axis. */
    gn_voxel *cells;   /* Voxels, indexed [z][y][x]. */
    float cell_mm;
    vec3s origin; /* Origin of the model's own frame, in cells. */
} gn_voxels;

/* Allocates empty 1 mm cells from `low` to `high` inclusive. The caller frees them with gn_voxels_free. Fails
 * if the range is empty, or exceeds GN_MAX_VOXEL_SIDE or GN_MAX_VOXELS. */
bool gn_voxels_alloc(gn_voxels *voxels, gn_cell low, gn_cell high, gn_error *error);
void gn_voxels_free(gn_voxels *voxels);

static inline size_t gn_voxels_count(const gn_voxels *voxels) {
    return (size_t)voxels->size.at[0] * (size_t)voxels->size.at[1] * (size_t)voxels->size.at[2];
}

static inline int gn_voxels_longest(const gn_voxels *voxels) {
    return gn_max(voxels->size.at[0], gn_max(voxels->size.at[1], voxels->size.at[2]));
}

/* Returns a cell's index in the array, or -1 if the cell is outside the box. */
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

/* Inverts gn_voxels_index. */
gn_cell gn_voxels_cell(const gn_voxels *voxels, size_t index);

static inline gn_voxel gn_voxels_at(const gn_voxels *voxels, gn_cell cell) {
    int index = gn_voxels_index(voxels, cell);
    return index < 0 ? 0 : voxels->cells[index];
}

/* Widens the inclusive range from `low` to `high` to hold `cell`. */
void gn_cells_include(gn_cell *low, gn_cell *high, gn_cell cell);

/* An edit of one cell. A voxel of 0 empties the cell. */
typedef struct {
    gn_cell cell;
    gn_voxel voxel;
} gn_block;

/* Applies the blocks, in order, to a copy of `base`, and allocates `result` as the smallest box that holds
 * the copy. Fails if no solid cell is left, or as gn_voxels_alloc does. */
bool gn_voxels_with(const gn_voxels *base, const gn_block *blocks, int count, gn_voxels *result,
                    gn_error *error);

/* Returns a flag for each cell that is set if the cell is empty and other empty cells join it to the outside.
 * Returns NULL on failure. The caller frees the array. */
bool *gn_voxels_open_air(const gn_voxels *voxels, gn_error *error);
