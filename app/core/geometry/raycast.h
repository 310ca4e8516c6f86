/* Casts rays at a mesh, on Embree 3 or 4. Any number of threads may cast at once. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/math/batch.h"

typedef struct gn_raycaster gn_raycaster;

typedef struct {
    vec3s origin;
    vec3s direction; /* Unit direction. */
} gn_ray;

typedef struct {
    float distance;
    int triangle;
    vec3s weights; /* Barycentric weights of the triangle's corners. */
    vec3s normal;  /* Unit geometric normal, on the side that the ray came from. */
} gn_hit;

/* Returns a raycaster, or NULL on failure. It copies the geometry, so the mesh need not outlive it. */
gn_raycaster *gn_raycaster_create(const gn_mesh *mesh, gn_error *error);
void gn_raycaster_destroy(gn_raycaster **raycaster);

/* Returns a raycaster for a mesh whose vertices move, which is quicker to build and slower to cast at. */
gn_raycaster *gn_raycaster_create_movable(const gn_mesh *mesh, gn_error *error);

/* Follows the vertices of that mesh to their new positions. No other thread may be casting. */
void gn_raycaster_move(gn_raycaster *raycaster, const gn_mesh *mesh);

/* Calls `visit` for every triangle within `radius` of a point, and for some beyond. Each call returns the
 * radius that is still of interest. */
void gn_raycaster_visit(const gn_raycaster *raycaster, vec3s point, float radius,
                        float (*visit)(void *context, int triangle), void *context);

/* Finds the first hit, on either side of a triangle, at a distance between `from` and `to`. Returns false for
 * a miss. */
bool gn_raycast(const gn_raycaster *raycaster, gn_ray ray, float from, float to, gn_hit *hit);

typedef struct {
    vec3s centre;
    float radius;
} gn_sphere;

/* Returns a sphere that encloses the mesh. */
gn_sphere gn_raycaster_bounds(const gn_raycaster *raycaster);

/* Returns whether a ray comes within `margin` of a sphere. */
static inline bool gn_ray_passes_near(gn_sphere sphere, gn_ray ray, float margin) {
    vec3s to_centre = glms_vec3_sub(sphere.centre, ray.origin);
    float along = glm_max(glms_vec3_dot(to_centre, ray.direction), 0), reach = sphere.radius + margin;
    return glms_vec3_norm2(gn_along(to_centre, ray.direction, -along)) <= reach * reach;
}

/* A batch of rays and their first hits. The caller sets `count`, `origin`, `direction` and `distance`. */
typedef struct {
    int count;
    gn_batch_vectors origin, direction;
    float distance[GN_BATCH]; /* Maximum length of each ray, which a hit replaces with its distance. */
    /* Triangle that was hit, or -1 for a miss, which leaves u, v and normal undefined. */
    int32_t triangle[GN_BATCH];
    float u[GN_BATCH], v[GN_BATCH]; /* Barycentric weights of the second and third corners. */
    gn_batch_vectors normal;        /* Geometric normal, of any length and on either side. */
} gn_ray_batch;

void gn_raycast_batch(const gn_raycaster *raycaster, gn_ray_batch *rays);

static inline gn_ray gn_batch_ray(const gn_ray_batch *rays, int i) {
    return (gn_ray){.origin = gn_batch_get(&rays->origin, i), .direction = gn_batch_get(&rays->direction, i)};
}

/* Adds a ray to a batch that has room for it. */
static inline void gn_batch_add_ray(gn_ray_batch *rays, gn_ray ray, float reach) {
    gn_batch_set(&rays->origin, rays->count, ray.origin);
    gn_batch_set(&rays->direction, rays->count, ray.direction);
    rays->distance[rays->count++] = reach;
}

/* Returns what a ray has hit, with the normal as the batch has it. */
static inline gn_hit gn_batch_hit(const gn_ray_batch *rays, int i) {
    return (gn_hit){.distance = rays->distance[i],
                    .triangle = rays->triangle[i],
                    .weights = gn_vec3(1 - rays->u[i] - rays->v[i], rays->u[i], rays->v[i]),
                    .normal = gn_batch_get(&rays->normal, i)};
}

enum { GN_RAY_BUNDLE = 16 };

/* Returns a mask whose bit i is set if ray i hits anything, for up to GN_RAY_BUNDLE rays. Coherent rays are
 * several times quicker together than one by one. */
unsigned gn_raycast_blocked(const gn_raycaster *raycaster, const gn_ray *rays, int count);

/* Returns the distance at which a ray from above meets the plane z = 0, or infinity if it never does. */
static inline float gn_distance_to_desk(gn_ray ray) {
    return ray.direction.z < 0 && ray.origin.z >= 0 ? -ray.origin.z / ray.direction.z : INFINITY;
}
