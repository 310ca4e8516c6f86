/* Evaluates a rig's clips, and moves vertices with the result, as the glTF 2.0 specification defines in its
 * section 3.7 and appendix C. Use a gn_rig_pose from one thread at a time. */
#pragma once

#include "core/geometry/mesh.h"

enum { GN_REST_POSE = -1 }; /* This stands in for the index of a clip. */

/* A valid rig at one moment. It owns its arrays, and a zeroed one is empty. */
typedef struct {
    const gn_rig *rig; /* It is borrowed. */
    gn_trs *locals;    /* Each node has one of these, and one of the next. */
    gn_affine *mesh_from_node;
    gn_affine *mesh_from_bind; /* Each joint has one. */
    float *weights;            /* Each morph has one. */
} gn_rig_pose;

/* Starts at rest. Free the pose whether or not this succeeds. */
bool gn_rig_pose_init(gn_rig_pose *pose, const gn_rig *rig, gn_error *error);
void gn_rig_pose_free(gn_rig_pose *pose);

/* Goes to a moment of a clip. Before a track's first key and after its last, that key's value holds. */
void gn_rig_pose_set(gn_rig_pose *pose, int clip, float time_s);

/* Returns the moment of a clip that repeats for ever, in both directions. */
float gn_clip_looped_s(const gn_clip *clip, double time_s);

/* Gives a vertex the position, normal and tangent of its binding in this pose. A normal or a tangent that the
 * binding lacks becomes zero. A vertex with no binding stays as it is. */
void gn_rig_pose_apply(const gn_rig_pose *pose, gn_vertex *vertex);

/* Writes a mesh's vertices in this pose to `posed`. Normals and tangents that the bindings lack are found
 * from the moved triangles. Fails only when memory runs out. */
bool gn_mesh_deform(const gn_mesh *rest, const gn_rig_pose *pose, gn_vertex *posed, gn_error *error);
