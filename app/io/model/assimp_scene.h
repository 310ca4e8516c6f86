/* What the steps of converting one of Assimp's scenes share. Use it from one thread at a time. */
#pragma once

#include <assimp/scene.h>

#include "io/model/assembly.h"
#include "io/model/model_textures.h"

typedef enum { GN_FORMAT_FBX, GN_FORMAT_DAE, GN_FORMAT_3MF, GN_FORMAT_GLTF_1 } gn_assimp_format;

typedef struct {
    bool is_made, is_unpainted;
    uint32_t index; /* This is its place among the mesh's materials. */
    gn_uv_plan uv;
} gn_assimp_material;

typedef struct {
    const struct aiNode *source; /* It is NULL for the root that turns the file's axes. */
    int first_morph;             /* The morphs of the node's meshes follow one another from here. */
    uint64_t scoped_id;          /* This is a hash of the id by which DAE skins name the node, or 0. */
} gn_assimp_node;

typedef struct {
    gn_import *import;
    const struct aiScene *source;
    gn_assimp_format format;
    bool is_blenders;
    gn_assembly assembly;
    gn_assimp_material *materials; /* Each of the source's materials has one. */
    gn_assimp_node *nodes;         /* Each of the rig's nodes has one. */
    int node_count;
} gn_assimp_scene;

/* Converts one of the source's materials, unless that has been done. */
bool gn_assimp_make_material(gn_assimp_scene *scene, unsigned material, gn_error *error);

/* Adds a clip for each animation. The nodes must have been added. */
bool gn_assimp_add_animations(gn_assimp_scene *scene, gn_error *error);

/* Adds one of a node's meshes, whose morphs start at `first_morph`. */
bool gn_assimp_add_mesh(gn_assimp_scene *scene, int node, const struct aiMesh *source, int first_morph,
                        gn_error *error);

/* Returns the first node whose name is this text of `length` bytes, or -1. */
int gn_assimp_node_called(const gn_assimp_scene *scene, const char *name, size_t length);

static inline vec3s gn_assimp_vector(struct aiVector3D vector) {
    return gn_vec3(vector.x, vector.y, vector.z);
}

static inline gn_affine gn_assimp_affine(const struct aiMatrix4x4 *m) {
    return (gn_affine){
        {gn_vec3(m->a1, m->b1, m->c1), gn_vec3(m->a2, m->b2, m->c2), gn_vec3(m->a3, m->b3, m->c3)},
        gn_vec3(m->a4, m->b4, m->c4)};
}
