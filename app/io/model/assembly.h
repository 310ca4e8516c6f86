/* Builds one mesh from a tree of nodes and the parts that they carry, with their skins, morph targets and
 * animations. Add the nodes and morphs first, then the clips, then settle it, and then add joints and parts.
 * Use an assembly from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

/* Zero all but the import to start. It builds in the mesh's rig, which it empties at the end unless there
 * are clips. */
typedef struct {
    gn_import *import;
    double (*origins)[3]; /* Each node's origin at rest, in the file's frame, without a float's rounding. */
    gn_affine *mesh_from_node, *mesh_from_bind; /* Each node has one of the first, and each joint a second. */
    int origin_count, placed_node_count, placed_joint_count;
} gn_assembly;

/* Adds a node, whose index is the rig's count of nodes before the call. It has a matrix in `fixed` or a
 * transform in `rest`, and not both. `origin` is its translation again, at the file's precision. */
bool gn_assembly_add_node(gn_assembly *assembly, const gn_node *node, const double origin[3],
                          gn_error *error);

bool gn_assembly_add_morph(gn_assembly *assembly, float rest_weight, gn_error *error);

/* Starts a clip, to which the tracks that follow belong. */
bool gn_assembly_add_clip(gn_assembly *assembly, gn_name name, gn_error *error);

/* Adds a track, and sets where its numbers start. Value i of the track starts at values[i * stride]. Fails if
 * the times fall. */
bool gn_assembly_add_track(gn_assembly *assembly, gn_track track, const float *times_s, const float *values,
                           int stride, gn_error *error);

/* Fixes the mesh's origin near a node that carries a part. */
void gn_assembly_settle(gn_assembly *assembly, int node);

/* Adds a joint, whose index is the rig's count of joints before the call. */
bool gn_assembly_add_joint(gn_assembly *assembly, int node, const gn_affine *node_from_bind, gn_error *error);

typedef struct {
    int vertex;
    gn_influence influence; /* Its weight need not be normalised. */
} gn_mesh_part_influence;

typedef struct {
    int vertex;
    gn_delta delta;
} gn_mesh_part_delta;

/* Triangles of one material, as their file gives them. A part owns its arrays, which grow by gn_append. */
typedef struct {
    gn_vertex *vertices;
    uint32_t *corners; /* Each triangle has three, all below vertex_count. */
    gn_mesh_part_influence *influences;
    gn_mesh_part_delta *deltas;
    int vertex_count, corner_count, influence_count, delta_count;
    uint32_t material;
    int joint;    /* This joint carries the vertices that have no influence. */
    bool is_flat; /* Whether each triangle gets vertices of its own, with its own normal. */
} gn_mesh_part;

void gn_mesh_part_free(gn_mesh_part *part);

/* These two leave out what has no effect, or is not finite. */
bool gn_mesh_part_add_influence(gn_mesh_part *part, int vertex, gn_influence influence, gn_error *error);
bool gn_mesh_part_add_delta(gn_mesh_part *part, int vertex, gn_delta delta, gn_error *error);

/* Adds a part's triangles to the mesh, in the rest pose. */
bool gn_assembly_add_part(gn_assembly *assembly, const gn_mesh_part *part, gn_error *error);

/* Frees what the assembly holds. Call it whether or not the building succeeded. */
void gn_assembly_end(gn_assembly *assembly);

static inline gn_rig *gn_assembly_rig(const gn_assembly *assembly) {
    return &assembly->import->mesh->rig;
}

static inline bool gn_assembly_is_animated(const gn_assembly *assembly) {
    return gn_assembly_rig(assembly)->clip_count > 0;
}
