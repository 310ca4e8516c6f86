/* Reads from a model's own bytes the few facts that Assimp 5.2 drops. Thread-safe. */
#pragma once

#include "core/name.h"
#include "io/file.h"

/* Returns the length of a 3MF file's unit. A file that states none is in millimetres. */
float gn_3mf_unit_mm(const char *path);

/* The weight that one of an FBX file's blend shapes has at rest. */
typedef struct {
    const char *name; /* It points into the file's content, and has no NUL of its own. */
    size_t name_length;
    float weight;
    bool is_taken;
} gn_fbx_shape;

/* Lists the blend shapes of a binary or a text file, in its order. The caller frees the list in any case. */
bool gn_fbx_list_shapes(const gn_bytes *content, gn_fbx_shape **shapes, int *count, gn_error *error);

/* Returns the weight of the first shape that Assimp would call `name` and that has not been taken yet, or
 * else of the last such shape, or else 0. */
float gn_fbx_take_weight(gn_fbx_shape *shapes, int count, const char *name);

/* A node of a DAE file. Skins name their joints by scoped id, which the nodes of two skeletons may share. */
typedef struct {
    gn_name id, scoped_id;
} gn_dae_node;

/* Lists the nodes that have both ids. The caller frees the list in any case. */
bool gn_dae_list_nodes(const gn_bytes *content, gn_dae_node **nodes, int *count, gn_error *error);
