/* Builds the outer surface of a probe on its stand, in millimetres in the probe frame. That frame moves with
 * the probe, and equals the board frame when the probe stands exactly in its place. The functions keep no
 * state, so any thread may call them. */
#pragma once

#include "core/geometry/voxels.h"
#include "light/probe/funnel.h"

enum { GN_BLACK_PART, GN_WHITE_PART }; /* These index the mesh's materials. */
enum { GN_STAND_SIDES = 32 };

/* A kernel face is the exposed white polygon whose normal is one of the seeds. */
typedef struct {
    int corner_count;
    vec3s corners_mm[GN_MAX_KERNEL_FACE_CORNERS]; /* The corners run anticlockwise, seen from outside. */
} gn_kernel_face;

typedef struct {
    gn_mesh mesh;
    gn_kernel_face faces[GN_MAX_BASIS];
} gn_probe_shape;

/* Builds the shape. The caller frees it with gn_mesh_free(&shape->mesh). A failure leaves nothing to free. */
bool gn_probe_shape_build(const gn_kit *kit, gn_probe_shape *shape, gn_error *error);

/* Builds a voxel probe's cubes, which are those within `arm_cubes` steps of cell (0, 0, 0). Their origin is
 * the probe frame's. The caller frees them with gn_voxels_free. */
bool gn_probe_star(const gn_kit *kit, gn_voxels *star, gn_error *error);
