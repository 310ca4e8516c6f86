/* A rig moves a mesh as glTF does: clips animate a tree of nodes and the weights of morph targets, and the
 * nodes carry the vertices by linear blend skinning. A rigid part is skinned to one joint.
 *
 * A rig is a set of flat arrays that refer to one another by index. They are hashed and stored whole, so
 * every field is 32 bits wide. Threads may share a rig that none of them changes. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/math/affine.h"
#include "core/name.h"

typedef struct {
    int32_t parent;  /* The index of an earlier node, or -1 for a root. */
    gn_affine fixed; /* This part of the node's transform is applied last, and is never animated. */
    gn_trs rest;     /* This part is applied first, and clips replace it. */
} gn_node;

/* Returns the map from a node's frame to the mesh's, when `animated` takes the place of its rest. `earlier`
 * holds that map for each node before it. */
static inline gn_affine gn_node_placement(const gn_node *node, const gn_trs *animated,
                                          const gn_affine *earlier) {
    const gn_affine first = gn_affine_of_trs(animated), local = gn_affine_compose(&node->fixed, &first);
    return node->parent < 0 ? local : gn_affine_compose(&earlier[node->parent], &local);
}

typedef struct {
    int32_t node;
    gn_affine node_from_bind; /* The inverse bind matrix. */
} gn_joint;

typedef struct {
    int32_t joint;
    float weight; /* The weights of one binding sum to 1. */
} gn_influence;

/* What one morph target adds to a vertex, for a weight of 1. */
typedef struct {
    int32_t morph;
    vec3s position, normal;
} gn_delta;

/* A vertex as its file gives it, before any morph or joint has moved it. */
typedef struct {
    vec3s position;
    vec3s normal, tangent;                    /* Each is zero if the file has none. */
    int32_t first_influence, influence_count; /* There is at least one. Bindings may share them. */
    int32_t first_delta, delta_count;
} gn_binding_point;

typedef enum { GN_PATH_TRANSLATION, GN_PATH_ROTATION, GN_PATH_SCALE, GN_PATH_WEIGHT } gn_track_path;
typedef enum { GN_KEYS_STEP, GN_KEYS_LINEAR, GN_KEYS_CUBIC } gn_interpolation;

/* The keyframes of one property. A value is 3 numbers, but 4 for a rotation and 1 for a weight. A cubic key
 * has three values: the incoming tangent, the value itself and the outgoing tangent. */
typedef struct {
    int32_t path;          /* A gn_track_path. */
    int32_t target;        /* The index of a morph for a weight, and otherwise of a node. */
    int32_t interpolation; /* A gn_interpolation. */
    int32_t key_count;     /* There is at least one. */
    /* The keys' times, which are rising seconds, and their values start at these of the rig's numbers. */
    int32_t first_time, first_value;
} gn_track;

typedef struct {
    gn_name name; /* It may be empty. */
    int32_t first_track, track_count;
    float duration_s; /* The clip runs from 0 to its last key. */
} gn_clip;

/* A rig owns its arrays, each of which is allocated with malloc. A zeroed one is empty. */
typedef struct {
    gn_node *nodes;
    gn_joint *joints;
    gn_influence *influences;
    float *morphs; /* Each is the weight that one morph target has at rest. */
    gn_delta *deltas;
    gn_binding_point *bindings;
    float *numbers;
    gn_track *tracks;
    gn_clip *clips;
    int node_count, joint_count, influence_count, morph_count, delta_count, binding_count, number_count,
        track_count, clip_count;
} gn_rig;

enum { GN_RIG_ARRAYS = 9 };

/* One of a rig's arrays, for code that treats them all alike. */
typedef struct {
    void *items;
    int count;
    size_t item_size;
} gn_rig_array;

/* These functions count the arrays in the order of the struct's fields. The second takes over the items. */
gn_rig_array gn_rig_get_array(const gn_rig *rig, int index);
void gn_rig_set_array(gn_rig *rig, int index, void *items, int count);

void gn_rig_free(gn_rig *rig);

/* Free the copy whether or not this succeeds. */
bool gn_rig_copy(const gn_rig *rig, gn_rig *copy, gn_error *error);

/* Returns whether every index lies within its array, every number is finite and every name ends. */
bool gn_rig_is_valid(const gn_rig *rig);

/* Exporters often write a clip for each moving part. If there are several clips and no two animate the same
 * property, this appends one named "all" that plays them together. Fails only when memory runs out. */
bool gn_rig_add_ensemble(gn_rig *rig, gn_error *error);

/* Returns the number of numbers in each of a track's values. */
static inline int gn_track_width(const gn_track *track) {
    return track->path == GN_PATH_WEIGHT ? 1 : track->path == GN_PATH_ROTATION ? 4 : 3;
}
