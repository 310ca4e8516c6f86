/* The surface of a voxel model, as rectangles. Sealed hollows are left out. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/geometry/voxels.h"

/* A face looks into an empty cell, which has five other neighbours (Calian's thesis, section 3.3). Their bits
 * are +u, -u, +v, -v, and the one across from the face. */
enum { GN_OCCLUDERS = 5, GN_OCCLUSIONS = 1 << GN_OCCLUDERS, GN_MAX_VOXEL_FACES = 500000 };

static inline int gn_occluder_direction(int direction, int bit) {
    return bit == 4 ? direction : 2 * gn_face_axis(direction, bit / 2) + (bit & 1);
}

typedef struct {
    gn_cell cell; /* the lowest in u and v */
    int direction;
    int extent[2]; /* in cells, along u and v */
    int occlusion;
    gn_voxel voxel;
} gn_voxel_face;

typedef enum {
    GN_MERGE_NOTHING,
    GN_MERGE_OCCLUSION, /* faces of one colour and occlusion */
    GN_MERGE_COLOUR     /* faces of one colour; their occlusion is 0 */
} gn_face_merging;

/* Returns NULL on failure. Free it. */
gn_voxel_face *gn_voxel_faces(const gn_voxels *voxels, gn_face_merging merging, int *count, gn_error *error);

/* A point of the face, in cells, at coordinates from 0 to 1. */
vec3s gn_voxel_face_point(const gn_voxel_face *face, vec2s at);

/* The coordinates of its corners, anticlockwise from outside. */
vec2s gn_voxel_face_corner(const gn_voxel_face *face, int corner);

/* Adds four vertices for each face, in order and in millimetres, with their normals and colours. */
bool gn_mesh_add_voxel_faces(gn_mesh *mesh, const gn_voxels *voxels, const gn_voxel_face *faces, int count,
                             uint32_t material, gn_error *error);

/* A new mesh of the whole model, with one white material. */
bool gn_mesh_of_voxels(const gn_voxels *voxels, gn_face_merging merging, gn_mesh *mesh, gn_error *error);
