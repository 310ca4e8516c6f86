#include "core/geometry/tangents.h"

#include <stdlib.h>

typedef struct {
    vec3s right, up; /* Surface directions of the texture's right (+u) and up (-v). */
} axes;

static vec2s place_in(const gn_texture_use *map, const gn_vertex *vertex) {
    return map->number ? gn_vertex_uv(vertex, map) : vertex->uv;
}

static void add_triangle(const gn_mesh *mesh, int triangle, const gn_texture_use *normal_map, axes *sums) {
    const gn_vertex *first = gn_mesh_corner(mesh, triangle, 0);
    vec3s edges[2];
    vec2s steps[2];
    for (int i = 0; i < 2; i++) {
        const gn_vertex *other = gn_mesh_corner(mesh, triangle, i + 1);
        edges[i] = glms_vec3_sub(other->position, first->position);
        steps[i] = glms_vec2_sub(place_in(normal_map, other), place_in(normal_map, first));
    }
    float weight =
        copysignf(glms_vec3_norm(gn_mesh_area_vector(mesh, triangle)), gn_cross2(steps[0], steps[1]));
    vec3s right = gn_unit(gn_along(glms_vec3_scale(edges[0], steps[1].y), edges[1], -steps[0].y)),
          up = gn_unit(gn_along(glms_vec3_scale(edges[0], steps[1].x), edges[1], -steps[0].x));
    for (int c = 0; c < 3; c++) {
        axes *sum = &sums[mesh->triangles[triangle].corners[c]];
        *sum = (axes){gn_along(sum->right, right, weight), gn_along(sum->up, up, weight)};
    }
}

bool gn_mesh_fill_tangents(gn_mesh *mesh, gn_error *error) {
    axes *sums = gn_alloc((size_t)mesh->vertex_count, sizeof *sums, error);
    if (!sums)
        return false;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const gn_material *material = &mesh->materials[mesh->triangles[t].material];
        if (gn_material_needs_tangents(material))
            add_triangle(mesh, t, &material->finish.textures[GN_TEXTURE_NORMAL], sums);
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        if (mesh->vertices[v].tangent.w == 0)
            mesh->vertices[v].tangent = gn_tangent_of(mesh->vertices[v].normal, sums[v].right, sums[v].up);
    free(sums);
    return true;
}
