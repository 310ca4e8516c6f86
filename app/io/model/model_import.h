/* The state that the steps of converting a model from Assimp to a gn_mesh share. Use an import from one
 * thread at a time. */
#pragma once

#include <assimp/scene.h>

#include "core/geometry/mesh.h"
#include "io/model/gltf_file.h"

/* A model may have GN_MAX_TEXTURES colour textures, and as many again of all other kinds together. */
enum { GN_MAX_MATERIALS = 4096, GN_MAX_TEXTURES = 128 };

/* Where a material's vertices get their texture coordinates. */
typedef struct {
    bool used;                 /* Whether a texture has set the fields below. */
    unsigned set;              /* Index of the file's set of coordinates. */
    gn_uv_transform transform; /* Transform that is baked into the vertices. */
} gn_uv_source;

typedef struct {
    struct aiString name;
    bool is_srgb;
    int32_t index; /* Index among the mesh's textures, or -1 if the texture cannot be read. */
} gn_known_texture;

typedef struct {
    const struct aiScene *scene;
    /* Borrowed paths of the model, and of the file that names its textures. */
    const char *path, *materials_path;
    bool is_gltf;
    gn_gltf gltf; /* The file's JSON, which is empty unless the file is glTF 2. */
    gn_listener listener;
    /* The fields below are filled in as the materials are read. */
    gn_uv_source uv_sources[GN_MAX_MATERIALS];
    gn_known_texture textures[2 * GN_MAX_TEXTURES];
    int texture_count, colour_texture_count;
    bool warned_of_limit;
} gn_import;
