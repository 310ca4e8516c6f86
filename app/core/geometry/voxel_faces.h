/* Extracts the surface of a voxel model as rectangles, leaving out sealed cavities. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/geometry/voxels.h"

/* A face looks into an empty cell, whose five other neighbours may occlude it (Calian's thesis, section 3.3).
 * An occlusion mask has a bit for each solid one: +u, -u, +v, -v, and then the cell opposite the face. */
enum { GN_OCCLUDERS = 5, GN_OCCLUSIONS = 1 << GN_OCCLUDERS, GN_MAX_VOXEL_FACES = 500000 };

/* Returns the direction from a face's empty cell to the neighbour that a bit of the mask stands for. */
static inline int gn_occluder_direction(int direction, int bit) {
    return bit == 4 ? direction : 2 * gn_voxel_face_axis(direction, bit / 2) + (bit & 1);
}

typedef struct {
    gn_cell cell;  /* The face's solid cell with the lowest u and v. */
    int direction; /* Direction of the outward normal, 0 to 5. */
    int extent[2]; /* Size along u and v, in cells. */
    int occlusion; /* Occlusion mask. */
    gn_voxel voxel;
} gn_voxel_face;

typedef enum {
    GN_MERGE_NOTHING,
    GN_MERGE_OCCLUSION, /* Merges neighbouring faces of equal colour and occlusion. */
    GN_MERGE_COLOUR     /* Merges neighbouring faces of equal colour, and sets every occlusion to 0. */
} gn_voxel_face_merging;

/* Returns an array of `*count` faces, which the caller frees. Returns NULL if there are more than
 * GN_MAX_VOXEL_FACES, or memory runs out. */
gn_voxel_face *gn_voxel_faces(const gn_voxels *voxels, gn_voxel_face_merging merging, int *count,
                              gn_error *error);

/* Returns the point, in cells, at a face's coordinates (u, v), which run from 0 to 1. */
vec3s gn_voxel_face_point(const gn_voxel_face *face, vec2s at);

/* Returns the (u, v) of a face's corner. Corners 0 to 3 run anticlockwise as seen from outside. */
vec2s gn_voxel_face_corner(const gn_voxel_face *face, int corner);

/* Adds four vertices for each face, in order and in millimetres, with their normals and colours. */
bool gn_mesh_add_voxel_faces(gn_mesh *mesh, const gn_voxels *voxels, const gn_voxel_face *faces, int count,
                             uint32_t material, gn_error *error);

/* Builds a mesh of the whole model, with one white material. The caller frees it. Failure leaves it empty. */
bool gn_mesh_of_voxels(const gn_voxels *voxels, gn_voxel_face_merging merging, gn_mesh *mesh,
                       gn_error *error);
