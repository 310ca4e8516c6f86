#include "geometry/simplify.h"

#include <stddef.h>
#include <stdlib.h>

#include <meshoptimizer.h>

/* Each method gives up more than the one before, and runs only if that one fell short. */
typedef enum { KEEP_ALL_SEAMS, KEEP_TEXTURE_SEAMS, IGNORE_TOPOLOGY } method;

static const float MAX_ERROR = 0.02f;  /* of the mesh's extent, while topology is kept */
static const float GOOD_ENOUGH = 1.5f; /* times the budget */

typedef struct {
    uint32_t *indices, *kept; /* three for each triangle */
    uint32_t *material_of;    /* one for each vertex */
} scratch;

/* All materials go through in one piece, with seams between them, so that no cracks open. */
static void reduce(gn_mesh *mesh, method how, int max_triangles, const scratch *work) {
    size_t count = 3 * (size_t)mesh->triangle_count, vertex_count = (size_t)mesh->vertex_count;
    for (size_t i = 0; i < count; i++) {
        work->kept[i] = mesh->triangles[i / 3].corners[i % 3];
        work->material_of[work->kept[i]] = mesh->triangles[i / 3].material;
    }
    const float *positions = mesh->vertices->position.raw;
    const struct meshopt_Stream streams[] = {
        {positions, sizeof(vec3s), sizeof(gn_vertex)},
        {work->material_of, sizeof(uint32_t), sizeof(uint32_t)},
        {&mesh->vertices->uv, sizeof(vec2s), sizeof(gn_vertex)},
        {&mesh->vertices->colour, sizeof(vec3s), sizeof(gn_vertex)},
    };
    meshopt_generateShadowIndexBufferMulti(work->indices, work->kept, count, vertex_count, streams,
                                           how == KEEP_ALL_SEAMS ? 4 : 3);

    size_t target = 3 * (size_t)max_triangles;
    if (how == IGNORE_TOPOLOGY)
        count = meshopt_simplifySloppy(work->kept, work->indices, count, positions, vertex_count,
                                       sizeof(gn_vertex), target, 1, NULL);
    else
        count = meshopt_simplify(work->kept, work->indices, count, positions, vertex_count, sizeof(gn_vertex),
                                 target, MAX_ERROR, 0, NULL);

    mesh->triangle_count = (int)(count / 3);
    for (size_t i = 0; i < count; i += 3) {
        const uint32_t *kept = &work->kept[i];
        mesh->triangles[i / 3] = (gn_triangle){{kept[0], kept[1], kept[2]}, work->material_of[kept[0]]};
    }
}

bool gn_mesh_simplify(gn_mesh *mesh, int max_triangles, gn_error *error) {
    if (mesh->triangle_count <= max_triangles)
        return true;
    size_t index_count = 3 * (size_t)mesh->triangle_count;
    uint32_t *memory = gn_alloc(2 * index_count + (size_t)mesh->vertex_count, sizeof *memory, error);
    if (!memory)
        return false;
    scratch work = {memory, memory + index_count, memory + 2 * index_count};
    reduce(mesh, KEEP_ALL_SEAMS, max_triangles, &work);
    for (method how = KEEP_TEXTURE_SEAMS; how <= IGNORE_TOPOLOGY; how++)
        if ((float)mesh->triangle_count > GOOD_ENOUGH * (float)max_triangles)
            reduce(mesh, how, max_triangles, &work);
    free(memory);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].normal = gn_grey(0);
    return gn_mesh_weld(mesh, error);
}
