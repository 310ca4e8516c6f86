#include "scene/pick.h"

#include <stdlib.h>

/* This is the Moller-Trumbore test. It has no threshold on the determinant, because a small model's
 * triangles are tiny. */
static float distance_to_triangle(const gn_mesh *mesh, int triangle, gn_ray ray) {
    vec3s origin = gn_mesh_corner(mesh, triangle, 0)->position, offset = glms_vec3_sub(ray.origin, origin);
    vec3s first = glms_vec3_sub(gn_mesh_corner(mesh, triangle, 1)->position, origin);
    vec3s second = glms_vec3_sub(gn_mesh_corner(mesh, triangle, 2)->position, origin);
    vec3s p = glms_vec3_cross(ray.direction, second), q = glms_vec3_cross(offset, first);
    float determinant = glms_vec3_dot(first, p);
    float u = glms_vec3_dot(offset, p) / determinant, v = glms_vec3_dot(ray.direction, q) / determinant,
          t = glms_vec3_dot(second, q) / determinant;
    return u >= 0 && v >= 0 && u + v <= 1 && t > 0 ? t : INFINITY;
}

/* A click casts only one ray, so testing every triangle is quicker than building a BVH. */
float gn_pick_distance_mm(const gn_model *model, gn_placement placement, gn_ray ray) {
    gn_mesh placed;
    const bool ok = gn_placed_mesh(model, placement, &placed, NULL);
    float nearest = INFINITY;
    for (int t = 0; ok && t < placed.triangle_count; t++)
        nearest = fminf(nearest, distance_to_triangle(&placed, t, ray));
    free(placed.vertices);
    return nearest <= gn_distance_to_desk(ray) * 1.001f ? nearest : INFINITY;
}

float gn_pick_placeholder_mm(vec2s at_mm, gn_ray ray) {
    float distance_mm = gn_distance_to_desk(ray);
    return glms_vec2_distance(gn_xy(gn_along(ray.origin, ray.direction, distance_mm)), at_mm) <
                   GN_PLACEHOLDER_RADIUS_MM
               ? distance_mm
               : INFINITY;
}
