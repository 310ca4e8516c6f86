/* A geodesic sphere: the icosahedron, with its edges halved once for each level (Schröder and Sweldens,
 * "Spherical Wavelets: Texture Processing", section 2.1). A vertex keeps its index in every finer level. A
 * sphere is read-only once built, so threads may share it. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/vec.h"

enum { GN_MAX_GEODESIC_LEVEL = 8 };

/* The butterfly stencil: the coarser vertices around the edge that a vertex halves. The three fields are the
 * paper's sets A, B and C. */
typedef struct {
    uint32_t ends[2], wings[2], tips[4];
} gn_stencil;

typedef struct {
    uint32_t corners[3]; /* Vertex indices, anticlockwise as seen from outside. */
} gn_geodesic_face;

/* A sphere owns its arrays. A zeroed sphere is empty. */
typedef struct {
    int level, vertex_count, face_count; /* Finest level, and its numbers of vertices and faces. */
    vec3s *vertices;                     /* Unit vectors. */
    gn_stencil *stencils;                /* Stencil of each vertex but the icosahedron's twelve. */
    const gn_geodesic_face *faces;       /* Faces of the finest level, which are the end of `all_faces`. */
    gn_geodesic_face *all_faces;         /* Faces of every level, coarsest first. */
} gn_geodesic;

static inline int gn_geodesic_vertices(int level) {
    return (10 << 2 * level) + 2;
}

/* Builds levels 0 (the icosahedron) to `level`, which is at most GN_MAX_GEODESIC_LEVEL. Fails only when
 * memory runs out, and then leaves the sphere empty. */
bool gn_geodesic_build(int level, gn_geodesic *sphere, gn_error *error);
void gn_geodesic_free(gn_geodesic *sphere);

/* Returns the index of the finest face that holds a unit direction, and writes the barycentric weights. */
int gn_geodesic_locate(const gn_geodesic *sphere, vec3s direction, vec3s *weights);

/* Returns the solid angle of a face of the finest level, in steradians. */
float gn_geodesic_area(const gn_geodesic *sphere, int face);
