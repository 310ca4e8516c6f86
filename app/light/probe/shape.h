/* The outer surface of a probe on its stand.
 * Probe frame: the board frame, when the probe stands exactly in its place. */
#pragma once

#include "core/geometry/voxels.h"
#include "light/probe/funnel.h"

enum { GN_BLACK_PART, GN_WHITE_PART }; /* the mesh's materials */
enum { GN_STAND_SIDES = 32 };

/* The white patch that faces along one seed. */
typedef struct {
    int corner_count;
    vec3s corners_mm[GN_MAX_FACE_CORNERS]; /* anticlockwise, seen from outside */
} gn_kernel_face;

typedef struct {
    gn_mesh mesh;
    gn_kernel_face faces[GN_MAX_BASIS];
} gn_probe_shape;

/* Release it with gn_mesh_free(&shape->mesh). */
bool gn_probe_shape_build(const gn_kit *kit, gn_probe_shape *shape, gn_error *error);

/* A voxel probe's cubes: those within `arm_cubes` steps of cell (0, 0, 0). Their origin is the probe frame's.
 */
bool gn_probe_star(const gn_kit *kit, gn_voxels *star, gn_error *error);
