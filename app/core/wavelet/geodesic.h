/* The icosahedron, with its edges halved again and again (Schröder and Sweldens, "Spherical Wavelets: Texture
 * Processing", section 2.1). A vertex keeps its number in every finer level. Read-only once made. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/vec.h"

enum { GN_MAX_GEODESIC_LEVEL = 8 };

/* The older vertices around the edge that a vertex halves: the paper's sets A, B and C. */
typedef struct {
    uint32_t ends[2], wings[2], tips[4];
} gn_stencil;

typedef struct {
    uint32_t corners[3]; /* anticlockwise from outside */
} gn_geodesic_face;

/* Zeroed, it is empty. */
typedef struct {
    int level, vertex_count, face_count; /* of the finest level */
    vec3s *vertices;
    gn_stencil *stencils;          /* for each vertex; the icosahedron's twelve have none */
    const gn_geodesic_face *faces; /* of the finest level, which is the last part of: */
    gn_geodesic_face *all_faces;
} gn_geodesic;

static inline int gn_geodesic_vertices(int level) {
    return (10 << 2 * level) + 2;
}

bool gn_geodesic_build(int level, gn_geodesic *sphere, gn_error *error);
void gn_geodesic_free(gn_geodesic *sphere);

/* Returns the finest face around a unit direction, and the barycentric weights in it. */
int gn_geodesic_locate(const gn_geodesic *sphere, vec3s direction, vec3s *weights);

/* A face's solid angle. */
float gn_geodesic_area(const gn_geodesic *sphere, int face);
