/* Follows rays through placed objects. Rays are in the board frame, in millimetres. A body only borrows, so
 * threads may share it while nothing that it borrows changes. */
#pragma once

#include "core/geometry/raycast.h"

typedef struct {
    const gn_mesh *mesh;           /* It is in the upright frame, and its materials have been painted. */
    const gn_raycaster *raycaster; /* This casts at that mesh. */
    gn_affine board_from_mesh, mesh_from_board;
    float size_mm; /* The length of the mesh's unit. */
    gn_sphere bounds_mm;
} gn_body;

/* The matrix must not stretch or mirror. */
gn_body gn_body_of(const gn_mesh *mesh, const gn_raycaster *raycaster, mat4s board_from_mesh);

/* Returns whether a ray passes through the bounding sphere of any of them. */
static inline bool gn_bodies_are_near(const gn_body *bodies, int count, gn_ray ray) {
    bool near = false;
    for (int b = 0; b < count; b++)
        near |= gn_ray_passes_near(bodies[b].bounds_mm, ray, 0);
    return near;
}

/* One surface that a ray meets. */
typedef struct {
    int ray, body; /* These are indices into the batch and into the list of bodies. */
    int triangle;
    vec3s weights;
    bool is_back;   /* The ray meets the triangle's back. */
    vec3s arriving; /* This share of the ray has come through the surfaces before. */
    float matte;    /* These two are as in gn_scattering. */
    vec3s passed;
} gn_crossing;

/* Receives each ray's crossings in their order along it. A zeroed one ignores them. */
typedef struct {
    void (*cross)(void *context, const gn_crossing *crossing);
    void *context;
} gn_crossing_listener;

/* Follows each ray until it is stopped or has gone its distance, and writes the share that gets through. */
void gn_bodies_follow(const gn_body *bodies, int count, const gn_ray_batch *rays,
                      gn_crossing_listener listener, vec3s through[GN_BATCH]);
