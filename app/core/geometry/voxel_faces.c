#include "core/geometry/voxel_faces.h"

#include <stdlib.h>

typedef struct {
    const gn_voxels *voxels;
    gn_voxel_face_merging merging;
    bool *open;
    /* Key of each cell of one slice, [v][u]: 0 where there is no face, and equal where faces may merge. */
    uint64_t *keys;
    gn_voxel_face *faces;
    int count;
} mesher;

static uint64_t key_of(const mesher *work, gn_cell cell, int direction) {
    gn_voxel voxel = gn_voxels_at(work->voxels, cell);
    gn_cell air = gn_cell_beside(cell, direction);
    int index = voxel ? gn_voxels_index(work->voxels, air) : -1;
    if (!voxel || (index >= 0 && !work->open[index]))
        return 0;
    uint64_t occlusion = 0;
    for (int bit = 0; work->merging != GN_MERGE_COLOUR && bit < GN_OCCLUDERS; bit++)
        if (gn_voxels_at(work->voxels, gn_cell_beside(air, gn_occluder_direction(direction, bit))))
            occlusion |= 1u << bit;
    return occlusion << 32 | voxel;
}

static int run_length(const uint64_t *keys, int limit, uint64_t key) {
    int length = 0;
    while (length < limit && keys[length] == key)
        length++;
    return length;
}

/* Grows a rectangle of equal keys greedily, first in width and then in height, and clears its keys. */
static void take_rectangle(uint64_t *first, int stride, const int limit[2], int extent[2]) {
    uint64_t key = *first;
    extent[0] = run_length(first, limit[0], key);
    for (extent[1] = 0; extent[1] < limit[1] && run_length(first, extent[0], key) == extent[0];
         extent[1]++, first += stride)
        for (int u = 0; u < extent[0]; u++)
            first[u] = 0;
}

static bool add_slice(mesher *work, int direction, gn_cell corner) {
    int u_axis = gn_voxel_face_axis(direction, 0), v_axis = gn_voxel_face_axis(direction, 1),
        width = work->voxels->size.at[u_axis], height = work->voxels->size.at[v_axis];
    gn_cell cell = corner;
    uint64_t *key = work->keys;
    for (cell.at[v_axis] = corner.at[v_axis]; cell.at[v_axis] < corner.at[v_axis] + height; cell.at[v_axis]++)
        for (cell.at[u_axis] = corner.at[u_axis]; cell.at[u_axis] < corner.at[u_axis] + width;
             cell.at[u_axis]++)
            *key++ = key_of(work, cell, direction);
    for (int i = 0; i < width * height; i++) {
        if (!work->keys[i])
            continue;
        if (work->count == GN_MAX_VOXEL_FACES)
            return false;
        gn_voxel_face *face = &work->faces[work->count++];
        *face = (gn_voxel_face){.cell = corner,
                                .direction = direction,
                                .extent = {1, 1},
                                .occlusion = (int)(work->keys[i] >> 32),
                                .voxel = (gn_voxel)work->keys[i]};
        face->cell.at[u_axis] += i % width;
        face->cell.at[v_axis] += i / width;
        if (work->merging != GN_MERGE_NOTHING)
            take_rectangle(&work->keys[i], width, (int[]){width - i % width, height - i / width},
                           face->extent);
    }
    return true;
}

gn_voxel_face *gn_voxel_faces(const gn_voxels *voxels, gn_voxel_face_merging merging, int *count,
                              gn_error *error) {
    size_t side = (size_t)gn_voxels_longest(voxels), limit = GN_DIRECTIONS * gn_voxels_count(voxels);
    mesher work = {.voxels = voxels,
                   .merging = merging,
                   .open = gn_voxels_open_air(voxels, error),
                   .keys = gn_alloc(side * side, sizeof(uint64_t), error),
                   .faces = gn_alloc(limit < GN_MAX_VOXEL_FACES ? limit : GN_MAX_VOXEL_FACES,
                                     sizeof(gn_voxel_face), error),
                   .count = 0};
    bool ok = work.open && work.keys && work.faces;
    for (int direction = 0; direction < GN_DIRECTIONS; direction++)
        for (int layer = 0; ok && layer < voxels->size.at[direction / 2]; layer++) {
            gn_cell corner = voxels->low;
            corner.at[direction / 2] += layer;
            ok = add_slice(&work, direction, corner) ||
                 gn_fail(error, "the model has more than %d faces; use fewer voxels", GN_MAX_VOXEL_FACES);
        }
    free(work.open);
    free(work.keys);
    if (!ok)
        free(work.faces);
    *count = ok ? work.count : 0;
    return ok ? work.faces : NULL;
}

vec3s gn_voxel_face_point(const gn_voxel_face *face, vec2s at) {
    vec3s point = gn_cell_corner(face->cell);
    point.raw[face->direction / 2] += face->direction & 1 ? 0 : 1;
    for (int i = 0; i < 2; i++)
        point.raw[gn_voxel_face_axis(face->direction, i)] += at.raw[i] * (float)face->extent[i];
    return point;
}

vec2s gn_voxel_face_corner(const gn_voxel_face *face, int corner) {
    static const vec2s CORNERS[4] = {{{0, 0}}, {{1, 0}}, {{1, 1}}, {{0, 1}}};
    return CORNERS[face->direction & 1 ? 3 - corner : corner];
}

bool gn_mesh_add_voxel_faces(gn_mesh *mesh, const gn_voxels *voxels, const gn_voxel_face *faces, int count,
                             uint32_t material, gn_error *error) {
    if (!gn_mesh_reserve(mesh, 4 * count, 2 * count, error))
        return false;
    for (const gn_voxel_face *face = faces; face < faces + count; face++) {
        uint32_t first = (uint32_t)mesh->vertex_count;
        gn_vertex vertex = {.normal = gn_direction_vector(face->direction),
                            .colour = gn_voxel_albedo(face->voxel)};
        for (int i = 0; i < 4; i++) {
            vertex.position = glms_vec3_scale(
                glms_vec3_sub(gn_voxel_face_point(face, gn_voxel_face_corner(face, i)), voxels->origin),
                voxels->cell_mm);
            mesh->vertices[mesh->vertex_count++] = vertex;
        }
        for (uint32_t i = 2; i < 4; i++)
            mesh->triangles[mesh->triangle_count++] =
                (gn_triangle){{first, first + i - 1, first + i}, material};
    }
    return true;
}

bool gn_mesh_of_voxels(const gn_voxels *voxels, gn_voxel_face_merging merging, gn_mesh *mesh,
                       gn_error *error) {
    *mesh = (gn_mesh){0};
    int count = 0;
    gn_voxel_face *faces = gn_voxel_faces(voxels, merging, &count, error);
    bool ok = faces &&
              gn_mesh_add_material(mesh, (gn_material){.albedo = gn_grey(1), .texture = -1}, error) &&
              gn_mesh_add_voxel_faces(mesh, voxels, faces, count, 0, error);
    free(faces);
    if (!ok)
        gn_mesh_free(mesh);
    return ok;
}
