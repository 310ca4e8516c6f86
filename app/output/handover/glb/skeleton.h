/* Adds a rig's nodes to a glTF file as one skin, with their motion sampled at each frame. */
#pragma once

#include "core/geometry/mesh.h"
#include "output/handover/glb/glb.h"

/* A rig's pose in one frame, as gn_rig_pose_set takes it. */
typedef struct {
    int clip;
    float time_s;
} gn_glb_moment;

enum { GN_GLB_ROOT_BONE = 0 }; /* It carries the vertices that have no binding. */

/* A skeleton owns its arrays, and a zeroed one is empty. */
typedef struct {
    int skin;
    int *bone_of_joint; /* Each of the rig's joints that moves a vertex has this place among the skin's. */
    bool *is_mirrored;  /* That joint turns its vertices inside out at rest. */
    float *weights;     /* Each frame has the weights of all the rig's morphs. */
} gn_glb_skeleton;

/* `parent` is the node that places the mesh, and there is a moment for each of the file's frames. Returns
 * false if the file has failed. Free the skeleton in either case. */
bool gn_glb_add_skeleton(gn_glb *glb, int parent, const gn_mesh *mesh, const gn_glb_moment *moments,
                         gn_glb_skeleton *skeleton);
void gn_glb_skeleton_free(gn_glb_skeleton *skeleton);
