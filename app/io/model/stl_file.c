#include "io/model/stl_file.h"

#include <stdlib.h>
#include <string.h>

#include "io/file.h"

enum { HEADER_SIZE = 80, FACET_SIZE = 50 };

static int compare_edges(const void *a, const void *b) {
    return memcmp(a, b, sizeof(uint32_t[2]));
}

bool gn_stl_check(const gn_mesh *mesh, gn_error *error) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    uint32_t *ids = gn_mesh_position_ids(mesh, error),
             (*edges)[2] = ids ? gn_alloc(count, sizeof *edges, error) : NULL;
    bool ok = edges != NULL;
    for (size_t i = 0; ok && i < 2 * count; i++)
        edges[i / 2][i % 2] = ids[mesh->triangles[i / 6].corners[(i / 2 + i % 2) % 3]];
    if (ok)
        qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 0; ok && i < count; i++)
        ok = (edges[i][0] != edges[i][1] && (i == 0 || compare_edges(edges[i], edges[i - 1]) != 0) &&
              bsearch((uint32_t[]){edges[i][1], edges[i][0]}, edges, count, sizeof *edges, compare_edges)) ||
             gn_fail(error, "the part would not be watertight, since faces of it barely touch; change a size "
                            "or a seed a little");
    free(edges);
    free(ids);
    return ok;
}

/* Computes a facet's normal in double precision, since repair tools compare it with their own, even for
 * slivers. */
static vec3s normal_of(const vec3s corners[3]) {
    double sides[2][3], normal[3];
    for (int i = 0; i < 6; i++)
        sides[i / 3][i % 3] = (double)corners[1 + i / 3].raw[i % 3] - corners[0].raw[i % 3];
    for (int i = 0; i < 3; i++)
        normal[i] =
            sides[0][(i + 1) % 3] * sides[1][(i + 2) % 3] - sides[0][(i + 2) % 3] * sides[1][(i + 1) % 3];
    return gn_unit(gn_vec3((float)normal[0], (float)normal[1], (float)normal[2]));
}

bool gn_stl_write(const char *path, const gn_mesh *mesh_mm, gn_error *error) {
    static const char HEADER[HEADER_SIZE] = "Gnomon kit, in millimetres";
    uint32_t count = (uint32_t)mesh_mm->triangle_count;
    size_t size = HEADER_SIZE + sizeof count + (size_t)count * FACET_SIZE;
    char *bytes = gn_alloc(size, 1, error);
    if (!bytes)
        return gn_fail_in(error, path);
    memcpy(bytes, HEADER, HEADER_SIZE);
    memcpy(bytes + HEADER_SIZE, &count, sizeof count);
    for (int t = 0; t < mesh_mm->triangle_count; t++) {
        vec3s facet[4];
        for (int i = 0; i < 3; i++)
            facet[1 + i] = gn_mesh_corner(mesh_mm, t, i)->position;
        facet[0] = normal_of(facet + 1);
        memcpy(bytes + HEADER_SIZE + sizeof count + (size_t)t * FACET_SIZE, facet, sizeof facet);
    }
    bool ok = gn_file_write(path, bytes, size, error);
    free(bytes);
    return ok;
}
