/* Casts rays at a mesh, on Embree 3 or 4. Any number of threads may cast at once. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/math/batch.h"

typedef struct gn_raycaster gn_raycaster;

typedef struct {
    vec3s origin;
    vec3s direction; /* unit length */
} gn_ray;

typedef struct {
    float distance;
    int triangle;
    vec3s weights; /* barycentric */
    vec3s normal;  /* of the triangle's plane: unit length, on the side that the ray came from */
} gn_hit;

/* Copies what it needs of the mesh. */
gn_raycaster *gn_raycaster_create(const gn_mesh *mesh, gn_error *error);
void gn_raycaster_destroy(gn_raycaster **raycaster);

/* The first hit, on either side of a triangle, at a distance between `from` and `to`. */
bool gn_raycast(const gn_raycaster *raycaster, gn_ray ray, float from, float to, gn_hit *hit);

typedef struct {
    vec3s centre;
    float radius;
} gn_sphere;

/* Around the mesh. */
gn_sphere gn_raycaster_bounds(const gn_raycaster *raycaster);

/* Whether a ray comes within a margin of a sphere. */
static inline bool gn_ray_passes_near(gn_sphere sphere, gn_ray ray, float margin) {
    vec3s to_centre = glms_vec3_sub(sphere.centre, ray.origin);
    float along = glm_max(glms_vec3_dot(to_centre, ray.direction), 0), reach = sphere.radius + margin;
    return glms_vec3_norm2(gn_along(to_centre, ray.direction, -along)) <= reach * reach;
}

/* Rays, and their first hits. */
typedef struct {
    int count;
    gn_batch_vectors origin, direction;
    float distance[GN_BATCH];       /* how far each may go; a hit shortens it */
    int32_t triangle[GN_BATCH];     /* -1 for a miss, which leaves the rest void */
    float u[GN_BATCH], v[GN_BATCH]; /* the weights of the second and third corners */
    gn_batch_vectors normal;        /* of any length, and on either side */
} gn_ray_batch;

void gn_raycast_batch(const gn_raycaster *raycaster, gn_ray_batch *rays);

enum { GN_RAY_BUNDLE = 16 };

/* A bit for each of up to GN_RAY_BUNDLE rays that meets anything. Rays that run alike go several times faster
 * together than one by one. */
unsigned gn_raycast_blocked(const gn_raycaster *raycaster, const gn_ray *rays, int count);

/* Where a ray from above meets the plane z = 0; infinite if it never does. */
static inline float gn_distance_to_desk(gn_ray ray) {
    return ray.direction.z < 0 && ray.origin.z >= 0 ? -ray.origin.z / ray.direction.z : INFINITY;
}
