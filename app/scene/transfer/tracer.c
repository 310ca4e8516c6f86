#include "scene/transfer/tracer.h"

#include <stdlib.h>

enum { MAX_HOLES = 32 };

static bool has_uniform_colour(const gn_mesh *mesh, int triangle) {
    vec3s first = gn_mesh_corner(mesh, triangle, 0)->colour;
    return mesh->materials[mesh->triangles[triangle].material].texture < 0 &&
           glms_vec3_eqv(first, gn_mesh_corner(mesh, triangle, 1)->colour) &&
           glms_vec3_eqv(first, gn_mesh_corner(mesh, triangle, 2)->colour);
}

bool gn_tracer_init(gn_tracer *tracer, const gn_mesh *mesh, gn_error *error) {
    *tracer = (gn_tracer){.mesh = mesh,
                          .raycaster = gn_raycaster_create(mesh, error),
                          .bounds = gn_mesh_bounds(mesh),
                          .albedos = gn_alloc(1 + (size_t)mesh->triangle_count, sizeof(vec3s), error)};
    if (!tracer->raycaster || !tracer->albedos)
        return false;
    tracer->albedos[0] = gn_grey(1);
    for (int t = 0; t < mesh->triangle_count; t++)
        if (!has_uniform_colour(mesh, t) ||
            !gn_mesh_albedo(mesh, t, gn_vec3(1, 0, 0), &tracer->albedos[1 + t]))
            tracer->albedos[1 + t] = gn_grey(-1);
    return true;
}

void gn_tracer_free(gn_tracer *tracer) {
    gn_raycaster_destroy(&tracer->raycaster);
    free(tracer->albedos);
    tracer->albedos = NULL;
}

bool gn_tracer_hit(const gn_tracer *tracer, gn_ray ray, float reach, gn_hit *hit, vec3s *albedo) {
    float from = 0;
    for (int holes = 0; holes < MAX_HOLES && gn_raycast(tracer->raycaster, ray, from, reach, hit); holes++) {
        if (gn_mesh_albedo(tracer->mesh, hit->triangle, hit->weights, albedo))
            return true;
        from = hit->distance + GN_RAY_LIFT;
    }
    return false;
}

/* Casts a ray that hit an alpha cut-out again, by itself, and returns the albedo that it finds. */
static vec3s pass_holes(const gn_tracer *tracer, gn_ray_batch *rays, int i) {
    gn_ray ray = {.origin = gn_batch_get(&rays->origin, i), .direction = gn_batch_get(&rays->direction, i)};
    gn_hit hit;
    vec3s albedo;
    if (!gn_tracer_hit(tracer, ray, gn_distance_to_desk(ray), &hit, &albedo)) {
        hit = (gn_hit){.distance = gn_distance_to_desk(ray), .triangle = -1};
        albedo = gn_grey(1);
    }
    rays->distance[i] = hit.distance;
    rays->triangle[i] = hit.triangle;
    gn_batch_set(&rays->normal, i, hit.normal);
    return albedo;
}

void gn_tracer_cast(const gn_tracer *tracer, gn_ray_batch *rays, gn_batch_vectors *albedos) {
    for (int i = 0; i < rays->count; i++) {
        float height = rays->origin.z[i], fall = -rays->direction.z[i];
        rays->distance[i] = gn_select((fall > 0) & (height >= 0), height / fall, INFINITY);
    }
    gn_raycast_batch(tracer->raycaster, rays);
    for (int i = 0; i < rays->count; i++) {
        vec3s albedo = tracer->albedos[1 + rays->triangle[i]];
        if (albedo.x < 0 &&
            !gn_mesh_albedo(tracer->mesh, rays->triangle[i],
                            gn_vec3(1 - rays->u[i] - rays->v[i], rays->u[i], rays->v[i]), &albedo))
            albedo = pass_holes(tracer, rays, i);
        gn_batch_set(albedos, i, albedo);
    }
}
