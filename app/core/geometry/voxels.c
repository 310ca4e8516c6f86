#include "core/geometry/voxels.h"

#include <limits.h>
#include <stdlib.h>

#include "core/geometry/mesh.h"

vec3s gn_voxel_albedo(gn_voxel voxel) {
    vec3s albedo;
    for (int c = 0; c < 3; c++)
        albedo.raw[c] = gn_linear_from_srgb((float)(voxel >> (16 - 8 * c) & 255) / 255);
    return albedo;
}

gn_voxel gn_voxel_of_albedo(vec3s albedo) {
    gn_voxel voxel = GN_SOLID;
    for (int c = 0; c < 3; c++)
        voxel |= (gn_voxel)lroundf(255 * gn_srgb_from_linear(gn_saturate(albedo).raw[c])) << (16 - 8 * c);
    return voxel;
}

bool gn_voxels_alloc(gn_voxels *voxels, gn_cell low, gn_cell high, gn_error *error) {
    *voxels = (gn_voxels){.low = low, .cell_mm = 1};
    if (high.at[0] < low.at[0])
        return gn_fail(error, "the model has no voxels");
    for (int axis = 0; axis < 3; axis++)
        voxels->size.at[axis] = high.at[axis] - low.at[axis] + 1;
    const int *size = voxels->size.at;
    if (gn_voxels_longest(voxels) > GN_MAX_VOXEL_SIDE || gn_voxels_count(voxels) > GN_MAX_VOXELS)
        return gn_fail(error,
                       "the model spans %d x %d x %d voxels; the limits are %d a side and %d million in all",
                       size[0], size[1], size[2], GN_MAX_VOXEL_SIDE, GN_MAX_VOXELS / 1000000);
    return (voxels->cells = gn_alloc(gn_voxels_count(voxels), sizeof(gn_voxel), error)) != NULL;
}

void gn_voxels_free(gn_voxels *voxels) {
    free(voxels->cells);
    *voxels = (gn_voxels){0};
}

gn_cell gn_voxels_cell(const gn_voxels *voxels, size_t index) {
    gn_cell cell = voxels->low;
    for (int axis = 0, rest = (int)index; axis < 3; rest /= voxels->size.at[axis++])
        cell.at[axis] += rest % voxels->size.at[axis];
    return cell;
}

void gn_cells_include(gn_cell *low, gn_cell *high, gn_cell cell) {
    for (int axis = 0; axis < 3; axis++) {
        low->at[axis] = gn_min(low->at[axis], cell.at[axis]);
        high->at[axis] = gn_max(high->at[axis], cell.at[axis]);
    }
}

/* Copies a model into the smallest box that holds its solid cells and the blocks' cells. */
static bool copy_with_room(const gn_voxels *from, const gn_block *blocks, int count, gn_voxels *to,
                           gn_error *error) {
    gn_cell low = {{INT_MAX, INT_MAX, INT_MAX}}, high = {{INT_MIN, INT_MIN, INT_MIN}};
    for (size_t i = 0; i < gn_voxels_count(from); i++)
        if (from->cells[i])
            gn_cells_include(&low, &high, gn_voxels_cell(from, i));
    for (int i = 0; i < count; i++)
        gn_cells_include(&low, &high, blocks[i].cell);
    if (!gn_voxels_alloc(to, low, high, error))
        return false;
    to->cell_mm = from->cell_mm;
    to->origin = from->origin;
    for (size_t i = 0; i < gn_voxels_count(from); i++)
        if (from->cells[i])
            to->cells[gn_voxels_index(to, gn_voxels_cell(from, i))] = from->cells[i];
    return true;
}

bool gn_voxels_with(const gn_voxels *base, const gn_block *blocks, int count, gn_voxels *result,
                    gn_error *error) {
    gn_voxels enlarged;
    *result = (gn_voxels){0};
    if (!copy_with_room(base, blocks, count, &enlarged, error))
        return false;
    for (int i = 0; i < count; i++)
        enlarged.cells[gn_voxels_index(&enlarged, blocks[i].cell)] = blocks[i].voxel;
    bool ok = copy_with_room(&enlarged, NULL, 0, result, error);
    gn_voxels_free(&enlarged);
    return ok;
}

/* Floods open air along one axis, both ways, and returns whether any cell was added. A winding passage needs
 * a sweep for each bend. */
static bool spread_air(const gn_voxels *voxels, int axis, bool *open) {
    const int *size = voxels->size.at;
    int stride = axis == 0   ? 1
                 : axis == 1 ? size[0]
                             : size[0] * size[1],
        length = size[axis], lines = (int)gn_voxels_count(voxels) / length;
    bool grew = false;
    for (int line = 0; line < lines; line++) {
        int first = line / stride * stride * length + line % stride;
        for (int back = 0; back < 2; back++) {
            bool reached = true;
            for (int i = 0; i < length; i++) {
                int index = first + stride * (back ? length - 1 - i : i);
                reached = !voxels->cells[index] && (reached || open[index]);
                grew |= reached && !open[index];
                open[index] |= reached;
            }
        }
    }
    return grew;
}

bool *gn_voxels_open_air(const gn_voxels *voxels, gn_error *error) {
    const int max_sweeps = 60; /* No light gets round more bends than this. */
    bool *open = gn_alloc(gn_voxels_count(voxels), sizeof *open, error);
    for (int sweep = 0, idle = 0; open && idle < 3 && sweep < max_sweeps; sweep++)
        idle = spread_air(voxels, sweep % 3, open) ? 0 : idle + 1;
    return open;
}
