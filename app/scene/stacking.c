#include "scene/stacking.h"

#include <stdlib.h>

#include "core/geometry/raycast.h"

enum { GRID_SIDE = 96 };

/* Two objects whose lowest points are this close stand level with each other. */
static const float LEVEL_MM = 0.5f;

typedef struct {
    gn_mesh mesh;
    gn_box bounds;
    gn_raycaster *raycaster;
} solid;

/* Returns the height of a solid's top over a point if `side` is 1, and of its underside if it is -1. Beside
 * the solid, that is infinitely far the other way. */
static float height_at(const solid *shape, vec2s point_mm, float side) {
    const float start_mm = (side > 0 ? shape->bounds.max.z : shape->bounds.min.z) + side;
    const gn_ray ray = {gn_vec3(point_mm.x, point_mm.y, start_mm), gn_vec3(0, 0, -side)};
    gn_hit hit;
    return start_mm - side * (gn_raycast(shape->raycaster, ray, 0, INFINITY, &hit) ? hit.distance : INFINITY);
}

/* The solids first touch at a vertex of either, or where two edges cross, which a grid finds nearly. */
static float greatest_overlap_mm(const solid *upper, const solid *lower) {
    float overlap_mm = -INFINITY;
    for (int v = 0; v < upper->mesh.vertex_count; v++) {
        const vec3s point_mm = upper->mesh.vertices[v].position;
        overlap_mm = fmaxf(overlap_mm, height_at(lower, gn_xy(point_mm), 1) - point_mm.z);
    }
    for (int v = 0; v < lower->mesh.vertex_count; v++) {
        const vec3s point_mm = lower->mesh.vertices[v].position;
        overlap_mm = fmaxf(overlap_mm, point_mm.z - height_at(upper, gn_xy(point_mm), -1));
    }
    const vec2s low = gn_xy(glms_vec3_maxv(upper->bounds.min, lower->bounds.min)),
                size = glms_vec2_sub(gn_xy(glms_vec3_minv(upper->bounds.max, lower->bounds.max)), low);
    for (int y = 0; y < GRID_SIDE; y++)
        for (int x = 0; x < GRID_SIDE; x++) {
            const vec2s point_mm = glms_vec2_muladd(
                size, glms_vec2_divs(gn_vec2((float)x + 0.5f, (float)y + 0.5f), GRID_SIDE), low);
            overlap_mm = fmaxf(overlap_mm, height_at(lower, point_mm, 1) - height_at(upper, point_mm, -1));
        }
    return overlap_mm;
}

static bool may_carry(gn_box lower, gn_box upper) {
    return lower.min.z < upper.min.z + LEVEL_MM && lower.min.x < upper.max.x && upper.min.x < lower.max.x &&
           lower.min.y < upper.max.y && upper.min.y < lower.max.y;
}

bool gn_rise_to_rest_mm(const gn_placed_model *object, const gn_placed_model *support, float *rise_mm,
                        gn_error *error) {
    solid upper = {0}, lower = {0};
    *rise_mm = -INFINITY;
    bool ok = gn_placed_mesh(object->model, object->placement, &upper.mesh, error) &&
              gn_placed_mesh(support->model, support->placement, &lower.mesh, error);
    if (ok &&
        may_carry(lower.bounds = gn_mesh_bounds(&lower.mesh), upper.bounds = gn_mesh_bounds(&upper.mesh))) {
        ok = (upper.raycaster = gn_raycaster_create(&upper.mesh, error)) &&
             (lower.raycaster = gn_raycaster_create(&lower.mesh, error));
        *rise_mm = ok ? greatest_overlap_mm(&upper, &lower) : *rise_mm;
    }
    gn_raycaster_destroy(&upper.raycaster);
    gn_raycaster_destroy(&lower.raycaster);
    free(upper.mesh.vertices);
    free(lower.mesh.vertices);
    return ok;
}
