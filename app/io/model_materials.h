/* From Assimp's materials to ours. */
#pragma once

#include <assimp/scene.h>

#include "geometry/mesh.h"

/* A file that Assimp has read. */
typedef struct {
    const struct aiScene *scene;
    const char *path, *materials_path;
    bool is_gltf;
    gn_listener listener;
} gn_import;

/* Adds one material for each of the scene's, in order, with their colour textures. */
bool gn_import_materials(const gn_import *import, gn_mesh *mesh, gn_error *error);

/* Whether Assimp made the material up, because the file had none. Ours is then white. */
bool gn_import_material_is_default(const gn_import *import, unsigned material);

/* The set of texture coordinates that the material's colour texture uses. */
unsigned gn_import_uv_set(const gn_import *import, unsigned material);
