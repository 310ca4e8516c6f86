/* What the steps of reading a glTF 2 scene share. Use it from one thread at a time. */
#pragma once

#include "io/model/assembly.h"
#include "io/model/gltf_materials.h"

/* One of the file's nodes. */
typedef struct {
    int rig_node; /* It is -1 until the node is added. */
    int first_morph, morph_count;
    bool is_child, is_being_added;
} gn_gltf_node;

/* One drawing of a node's mesh. */
typedef struct {
    int node, rig_node;
} gn_gltf_instance;

typedef struct {
    gn_gltf *gltf;
    gn_assembly assembly;
    gn_gltf_materials materials;
    gn_gltf_node *nodes;
    gn_gltf_instance *instances;
    int instance_count;
} gn_gltf_scene;

/* Adds all the nodes and their morphs to the assembly, and lists the instances of the default scene. The
 * caller frees `nodes` and `instances` in any case. */
bool gn_gltf_add_nodes(gn_gltf_scene *scene, gn_error *error);

/* Adds a clip for each animation. A damaged channel is left out, with a warning. */
bool gn_gltf_add_animations(gn_gltf_scene *scene, gn_error *error);

/* How a node holds the primitives of its mesh. */
typedef struct {
    const gn_gltf_node *node;
    float scale;
    int joint;                    /* This joint is the node itself. */
    int first_joint, joint_count; /* These are the joints of its skin, if it has one. */
} gn_gltf_holder;

bool gn_gltf_add_primitive(gn_gltf_scene *scene, const cJSON *primitive, const gn_gltf_holder *holder,
                           gn_error *error);
