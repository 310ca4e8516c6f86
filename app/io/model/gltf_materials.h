/* Converts the materials of glTF 2, with their extensions and variants. Each is read, with its textures, only
 * when a primitive first uses it. Use them from one thread at a time. */
#pragma once

#include "io/model/gltf_file.h"
#include "io/model/model_textures.h"

/* What is kept about each of the mesh's materials. */
typedef struct {
    int source;  /* This is the index of the file's material, or -1 for the default. */
    float scale; /* This is the scale of the nodes that it serves if it has a thickness, and otherwise 0. */
    gn_uv_plan uv;
    int occlusion_image; /* It is -1 if there is none. */
} gn_gltf_material;

typedef struct {
    gn_gltf *gltf;
    int variant; /* This is the index of the chosen variant, or -1. */
    gn_gltf_material *made;
    int count;
} gn_gltf_materials;

/* Lists the file's variants in the mesh, and chooses the import's. The caller frees `made` in any case. */
bool gn_gltf_materials_init(gn_gltf_materials *materials, gn_gltf *gltf, gn_error *error);

/* Writes the index of the mesh's material for a primitive on a node of this scale. */
bool gn_gltf_material_for(gn_gltf_materials *materials, const cJSON *primitive, float scale, uint32_t *index,
                          gn_error *error);

/* Reads the occlusion textures. Only looks draw them, so they come last under the limit on textures. */
bool gn_gltf_read_occlusions(gn_gltf_materials *materials, gn_error *error);
