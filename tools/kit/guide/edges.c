#include "kit/guide/edges.h"

#include <stdlib.h>

/* A round surface comes as narrow facets, and the bends between them are not creases. So a gentle bend counts
 * only between two broad faces, such as those of a kernel with many sides. */
static const float SHARP_DEG = 32, GENTLE_DEG = 11, BROAD_MM = 1.6f;

/* One triangle's use of an edge. */
typedef struct {
    uint64_t ends; /* The position ids of both ends, with the lower one first. */
    int triangle, corner;
} half_edge;

static int by_ends(const void *first, const void *second) {
    const half_edge *a = first, *b = second;
    return a->ends != b->ends ? (a->ends > b->ends) - (a->ends < b->ends) : a->triangle - b->triangle;
}

static gn_edge edge_of(const gn_mesh *mesh, const half_edge *half) {
    return (gn_edge){gn_mesh_corner(mesh, half->triangle, half->corner)->position,
                     gn_mesh_corner(mesh, half->triangle, (half->corner + 1) % 3)->position};
}

static bool is_drawn(const gn_mesh *mesh, const half_edge pair[2], vec3s toward) {
    const gn_edge edge = edge_of(mesh, pair);
    const vec3s a = gn_mesh_area_vector(mesh, pair[0].triangle),
                b = gn_mesh_area_vector(mesh, pair[1].triangle);
    const float narrower_mm =
        2 * fminf(glms_vec3_norm(a), glms_vec3_norm(b)) / glms_vec3_distance(edge.from, edge.to);
    return (glms_vec3_dot(a, toward) > 0) != (glms_vec3_dot(b, toward) > 0) ||
           glms_vec3_dot(gn_unit(a), gn_unit(b)) <
               cosf(glm_rad(narrower_mm > BROAD_MM ? GENTLE_DEG : SHARP_DEG));
}

gn_edge *gn_edges_to_draw(const gn_mesh *mesh, vec3s toward, int *count, gn_error *error) {
    const int total = 3 * mesh->triangle_count;
    uint32_t *ids = gn_mesh_position_ids(mesh, error);
    half_edge *halves = ids ? gn_alloc((size_t)total, sizeof *halves, error) : NULL;
    gn_edge *edges = halves ? gn_alloc((size_t)total, sizeof *edges, error) : NULL;
    *count = 0;
    for (int i = 0; edges && i < total; i++) {
        const uint32_t *corners = mesh->triangles[i / 3].corners;
        const uint64_t from = ids[corners[i % 3]], to = ids[corners[(i + 1) % 3]];
        halves[i] = (half_edge){from < to ? from << 32 | to : to << 32 | from, i / 3, i % 3};
    }
    if (edges)
        qsort(halves, (size_t)total, sizeof *halves, by_ends);
    for (int first = 0, next = 0; edges && first < total; first = next) {
        while (next < total && halves[next].ends == halves[first].ends)
            next++;
        /* An edge with one triangle is a border, and one with over two is a seam between parts. */
        if (next - first != 2 || is_drawn(mesh, &halves[first], toward))
            edges[(*count)++] = edge_of(mesh, &halves[first]);
    }
    free(halves);
    free(ids);
    return edges;
}
