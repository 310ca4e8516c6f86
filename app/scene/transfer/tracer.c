#include "scene/transfer/tracer.h"

#include <stdlib.h>

#include "core/math/sampling.h"

enum { MAX_CROSSINGS = 32 };

static bool has_uniform_colour(const gn_mesh *mesh, int triangle) {
    vec3s first = gn_mesh_corner(mesh, triangle, 0)->colour;
    const gn_material *material = &mesh->materials[mesh->triangles[triangle].material];
    return material->texture < 0 && !gn_material_has_holes(material) &&
           !gn_material_is_see_through(material) &&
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

/* Returns a number from 0 to 1 that is as good as random, and the same whenever this hit recurs. */
static float chance_of(gn_ray ray, const gn_hit *hit) {
    uint32_t words[5], bits = (uint32_t)hit->triangle;
    memcpy(words, ray.direction.raw, sizeof ray.direction);
    memcpy(words + 3, hit->weights.raw, 2 * sizeof(float));
    for (int i = 0; i < GN_COUNT(words); i++)
        bits = gn_hash(bits + words[i]);
    return gn_fraction(bits);
}

/* Returns whether a hit stops the ray, and if so sets the albedo with which it is reflected. */
static bool stops(const gn_tracer *tracer, gn_ray ray, const gn_hit *hit, vec3s *albedo) {
    const gn_scattering surface = gn_mesh_scattering(tracer->mesh, hit->triangle, hit->weights);
    const float passed = gn_mean3(surface.passed);
    if (chance_of(ray, hit) < passed)
        return false;
    *albedo = glms_vec3_scale(surface.albedo, fminf(surface.matte / (1 - passed), 1));
    return true;
}

static bool find_stop(const gn_tracer *tracer, gn_ray ray, float from, float reach, gn_hit *hit,
                      vec3s *albedo) {
    for (int i = 0; i < MAX_CROSSINGS && gn_raycast(tracer->raycaster, ray, from, reach, hit); i++) {
        if (stops(tracer, ray, hit, albedo))
            return true;
        from = hit->distance + GN_RAY_LIFT;
    }
    return false;
}

bool gn_tracer_blocks(const gn_tracer *tracer, gn_ray ray, float reach) {
    return find_stop(tracer, ray, 0, reach, &(gn_hit){0}, &(vec3s){0});
}

/* Looks at the material where one ray of a batch has hit, and follows the ray by itself if it goes on.
 * Returns the albedo where it stops. */
static vec3s follow(const gn_tracer *tracer, gn_ray_batch *rays, int i) {
    const gn_ray ray = gn_batch_ray(rays, i);
    gn_hit hit = gn_batch_hit(rays, i);
    vec3s albedo = gn_grey(1);
    if (!stops(tracer, ray, &hit, &albedo) &&
        !find_stop(tracer, ray, hit.distance + GN_RAY_LIFT, gn_distance_to_desk(ray), &hit, &albedo))
        hit = (gn_hit){.distance = gn_distance_to_desk(ray), .triangle = -1};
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
        const vec3s albedo = tracer->albedos[1 + rays->triangle[i]];
        gn_batch_set(albedos, i, albedo.x < 0 ? follow(tracer, rays, i) : albedo);
    }
}
