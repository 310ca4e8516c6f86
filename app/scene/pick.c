#include "scene/pick.h"

/* This is the Moller-Trumbore test. It has no threshold on the determinant, because a unit-sized model's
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
    mat4s model_from_board = glms_mat4_inv(gn_board_from_model(placement));
    gn_ray local = {.origin = glms_mat4_mulv3(model_from_board, ray.origin, 1),
                    .direction = gn_unit(glms_mat4_mulv3(model_from_board, ray.direction, 0))};
    float nearest = INFINITY;
    for (int t = 0; t < model->asset.mesh.triangle_count; t++)
        nearest = fminf(nearest, distance_to_triangle(&model->asset.mesh, t, local));
    return nearest <= gn_distance_to_desk(local) * 1.001f ? nearest * placement.size_mm : INFINITY;
}

float gn_pick_placeholder_mm(vec2s at_mm, gn_ray ray) {
    float distance_mm = gn_distance_to_desk(ray);
    return glms_vec2_distance(gn_xy(gn_along(ray.origin, ray.direction, distance_mm)), at_mm) <
                   GN_PLACEHOLDER_RADIUS_MM
               ? distance_mm
               : INFINITY;
}
