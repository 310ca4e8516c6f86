/* A model file on its way from Assimp to a gn_mesh. */
#pragma once

#include <assimp/scene.h>

#include "core/geometry/mesh.h"
#include "io/model/gltf_file.h"

enum { GN_MAX_MATERIALS = 4096, GN_MAX_TEXTURES = 128 }; /* the second for colour, and again for all else */

/* Where a material's vertices get their texture coordinates. */
typedef struct {
    bool used;
    unsigned set;
    gn_uv_transform transform;
} gn_uv_source;

typedef struct {
    struct aiString name;
    bool is_srgb;
    int32_t index; /* -1 if it cannot be read */
} gn_known_texture;

typedef struct {
    const struct aiScene *scene;
    const char *path, *materials_path;
    bool is_gltf;
    gn_gltf gltf; /* empty unless it is glTF 2 */
    gn_listener listener;

    /* These fill up as the materials are read. */
    gn_uv_source uv_sources[GN_MAX_MATERIALS];
    gn_known_texture textures[2 * GN_MAX_TEXTURES];
    int texture_count, colour_texture_count;
    bool told_of_limit;
} gn_import;
