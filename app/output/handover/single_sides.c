#include "output/handover/single_sides.h"

#include <stdlib.h>

/* Triangles with equal keys lie on one another in every pose. */
typedef struct {
    uint64_t
        key[4]; /* This holds the corners' positions and bindings in rising order, and then the material. */
    int index;
} face;

static int compare_keys(const face *a, const face *b) {
    for (int i = 0; i < GN_COUNT(a->key); i++)
        if (a->key[i] != b->key[i])
            return a->key[i] < b->key[i] ? -1 : 1;
    return 0;
}

static int compare_faces(const void *a, const void *b) {
    const int order = compare_keys(a, b);
    return order ? order : ((const face *)a)->index - ((const face *)b)->index;
}

static face face_of(const gn_mesh *mesh, const uint32_t *position_ids, int index) {
    const gn_triangle *triangle = &mesh->triangles[index];
    face own = {.key[3] = triangle->material, .index = index};
    for (int c = 0; c < 3; c++) {
        const uint32_t v = triangle->corners[c];
        const uint64_t corner = (uint64_t)position_ids[v] << 32 | (uint32_t)abs(mesh->vertices[v].binding);
        int place = c;
        for (; place > 0 && own.key[place - 1] > corner; place--)
            own.key[place] = own.key[place - 1];
        own.key[place] = corner;
    }
    return own;
}

static void drop_repeats(gn_mesh *mesh, const uint32_t *position_ids, face *faces) {
    const uint32_t dropped = UINT32_MAX;
    const int count = mesh->triangle_count;
    for (int t = 0; t < count; t++)
        faces[t] = face_of(mesh, position_ids, t);
    qsort(faces, (size_t)count, sizeof *faces, compare_faces);
    for (int t = 1; t < count; t++)
        if (compare_keys(&faces[t - 1], &faces[t]) == 0)
            mesh->triangles[faces[t].index].material = dropped;
    mesh->triangle_count = 0;
    for (int t = 0; t < count; t++)
        if (mesh->triangles[t].material != dropped)
            mesh->triangles[mesh->triangle_count++] = mesh->triangles[t];
}

bool gn_mesh_keep_single_sides(gn_mesh *mesh, gn_error *error) {
    if (!mesh->triangle_count)
        return true;
    uint32_t *position_ids = gn_mesh_position_ids(mesh, error);
    face *faces = gn_alloc((size_t)mesh->triangle_count, sizeof *faces, error);
    const bool ok = position_ids && faces;
    if (ok)
        drop_repeats(mesh, position_ids, faces);
    free(position_ids);
    free(faces);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].lightmap_uv = gn_vec2(0, 0);
    return ok && gn_mesh_weld(mesh, error);
}
