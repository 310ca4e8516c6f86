#include "core/geometry/normals.h"

#include <stdlib.h>

/* One corner of one triangle, in a linked list of the corners that share a position. */
typedef struct {
    vec3s face_normal;
    float angle;
    int next; /* Index of the next wedge, or -1 at the end of the list. */
} wedge;

static float corner_angle(const gn_mesh *mesh, int triangle, int corner) {
    vec3s tip = gn_mesh_corner(mesh, triangle, corner)->position;
    vec3s a = glms_vec3_sub(gn_mesh_corner(mesh, triangle, (corner + 1) % 3)->position, tip);
    vec3s b = glms_vec3_sub(gn_mesh_corner(mesh, triangle, (corner + 2) % 3)->position, tip);
    return atan2f(glms_vec3_norm(glms_vec3_cross(a, b)), glms_vec3_dot(a, b));
}

/* The mesh is unwelded, so vertex v is corner v % 3 of triangle v / 3. Weighting by angle makes the
 * result independent of how a face is triangulated. */
static void average_wedges(gn_mesh *mesh, const uint32_t *position_ids, wedge *wedges, int *first,
                           float min_cosine) {
    for (int v = 0; v < mesh->vertex_count; v++)
        first[v] = -1;
    for (int v = 0; v < mesh->vertex_count; v++) {
        wedges[v] = (wedge){.face_normal = gn_unit(gn_mesh_area_vector(mesh, v / 3)),
                            .angle = corner_angle(mesh, v / 3, v % 3),
                            .next = first[position_ids[v]]};
        first[position_ids[v]] = v;
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (glms_vec3_norm2(mesh->vertices[v].normal) > 0)
            continue;
        vec3s sum = gn_grey(0);
        for (int w = first[position_ids[v]]; w >= 0; w = wedges[w].next)
            if (glms_vec3_dot(wedges[w].face_normal, wedges[v].face_normal) >= min_cosine)
                sum = gn_along(sum, wedges[w].face_normal, wedges[w].angle);
        mesh->vertices[v].normal = gn_unit(sum);
    }
}

bool gn_mesh_fill_normals(gn_mesh *mesh, float crease_deg, gn_error *error) {
    bool complete = true;
    for (int v = 0; v < mesh->vertex_count; v++)
        complete &= glms_vec3_norm2(mesh->vertices[v].normal) > 0;
    if (complete)
        return true;
    if (!gn_mesh_unweld(mesh, error))
        return false;
    uint32_t *position_ids = gn_mesh_position_ids(mesh, error);
    wedge *wedges = gn_alloc((size_t)mesh->vertex_count, sizeof *wedges, error);
    int *first = gn_alloc((size_t)mesh->vertex_count, sizeof *first, error);
    bool ok = position_ids && wedges && first;
    if (ok)
        average_wedges(mesh, position_ids, wedges, first, cosf(glm_rad(crease_deg)));
    free(position_ids);
    free(wedges);
    free(first);
    return ok && gn_mesh_weld(mesh, error);
}
