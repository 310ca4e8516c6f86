#include "scene/gather/body.h"

enum { MAX_CROSSINGS = 8 };

static const float FAINTEST_RAY = 0.02f; /* A ray that has less than this left is taken to be stopped. */
static const float STEP_PAST = 1e-4f; /* A ray goes on from this many of a mesh's units behind its surface. */

gn_body gn_body_of(const gn_mesh *mesh, const gn_raycaster *raycaster, mat4s board_from_mesh) {
    const mat4s inverse = glms_mat4_inv(board_from_mesh);
    const gn_sphere bounds = gn_raycaster_bounds(raycaster);
    const float size_mm = glms_vec4_norm(board_from_mesh.col[0]);
    return (gn_body){
        .mesh = mesh,
        .raycaster = raycaster,
        .board_from_mesh = gn_affine_of_matrix(board_from_mesh),
        .mesh_from_board = gn_affine_of_matrix(inverse),
        .size_mm = size_mm,
        .bounds_mm = {glms_mat4_mulv3(board_from_mesh, bounds.centre, 1), size_mm * bounds.radius}};
}

/* A ray that is still on its way, and the nearest surface that has been found in front of it. */
typedef struct {
    gn_ray ray;
    float reach_mm, distance_mm;
    gn_crossing next; /* Its body is -1 while none has been found. */
} traveller;

static void find_nearest(const gn_body *body, int index, traveller *rays, int count) {
    gn_ray_batch local;
    int sources[GN_BATCH] = {0};
    local.count = 0;
    for (int i = 0; i < count; i++) {
        if (!gn_ray_passes_near(body->bounds_mm, rays[i].ray, 0))
            continue;
        sources[local.count] = i;
        const vec3s direction = gn_affine_direction(&body->mesh_from_board, rays[i].ray.direction);
        gn_batch_add_ray(&local,
                         (gn_ray){gn_affine_point(&body->mesh_from_board, rays[i].ray.origin),
                                  glms_vec3_scale(direction, body->size_mm)},
                         rays[i].distance_mm / body->size_mm);
    }
    gn_raycast_batch(body->raycaster, &local);
    for (int i = 0; i < local.count; i++) {
        if (local.triangle[i] < 0)
            continue;
        const gn_hit hit = gn_batch_hit(&local, i);
        traveller *found = &rays[sources[i]];
        found->distance_mm = hit.distance * body->size_mm;
        found->next.body = index;
        found->next.triangle = hit.triangle;
        found->next.weights = hit.weights;
        found->next.is_back = glms_vec3_dot(hit.normal, gn_batch_get(&local.direction, i)) > 0;
    }
}

/* Takes a ray across its next surface. Returns false if too little of it is left. */
static bool cross(const gn_body *body, traveller *ray, gn_crossing_listener listener) {
    gn_crossing *next = &ray->next;
    const gn_material *material = &body->mesh->materials[body->mesh->triangles[next->triangle].material];
    const gn_scattering surface = gn_material_has_holes(material) || gn_material_is_see_through(material)
                                      ? gn_mesh_scattering(body->mesh, next->triangle, next->weights)
                                      : (gn_scattering){.matte = 1};
    next->matte = surface.matte;
    next->passed = surface.passed;
    if (listener.cross)
        listener.cross(listener.context, next);
    const float step_mm = ray->distance_mm + STEP_PAST * body->size_mm;
    ray->ray.origin = gn_along(ray->ray.origin, ray->ray.direction, step_mm);
    ray->distance_mm = ray->reach_mm = fmaxf(ray->reach_mm - step_mm, 0);
    next->arriving = glms_vec3_mul(next->arriving, surface.passed);
    next->body = -1;
    return glms_vec3_max(next->arriving) > FAINTEST_RAY;
}

void gn_bodies_follow(const gn_body *bodies, int count, const gn_ray_batch *rays,
                      gn_crossing_listener listener, vec3s through[GN_BATCH]) {
    traveller alive[GN_BATCH];
    int alive_count = rays->count;
    for (int i = 0; i < rays->count; i++)
        alive[i] = (traveller){.ray = gn_batch_ray(rays, i),
                               .reach_mm = rays->distance[i],
                               .distance_mm = rays->distance[i],
                               .next = {.ray = i, .body = -1, .arriving = gn_grey(1)}};
    for (int wave = 0; alive_count && wave < MAX_CROSSINGS; wave++) {
        for (int b = 0; b < count; b++)
            find_nearest(&bodies[b], b, alive, alive_count);
        int kept = 0;
        for (traveller *ray = alive; ray < alive + alive_count; ray++) {
            const bool goes_on = ray->next.body >= 0 && cross(&bodies[ray->next.body], ray, listener);
            through[ray->next.ray] = ray->next.arriving;
            if (goes_on)
                alive[kept++] = *ray;
        }
        alive_count = kept;
    }
}
