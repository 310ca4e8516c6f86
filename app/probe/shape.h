/* The printed geometry of a partition probe on its stand (Calian's thesis, section 4.5).
 * Probe frame: the board frame, when the probe stands exactly in its place. */
#pragma once

#include "geometry/mesh.h"
#include "probe/kit.h"

enum { GN_MAX_FACE_CORNERS = 24 };

/* The white patch at the bottom of one partition's funnel. */
typedef struct {
    int corner_count;
    vec3s corners_mm[GN_MAX_FACE_CORNERS]; /* anticlockwise, seen from outside */
} gn_kernel_face;

typedef struct {
    gn_mesh mesh; /* the outer surface; material 0 is black and 1 is white */
    gn_kernel_face faces[GN_MAX_BASIS];
} gn_probe_shape;

/* Release it with gn_mesh_free(&shape->mesh). */
bool gn_probe_shape_build(const gn_kit *kit, gn_probe_shape *shape, gn_error *error);
