/* Resolves the references that glTF's materials make to textures. Use a gn_gltf from one thread at a time. */
#pragma once

#include "io/model/gltf_file.h"
#include "io/model/model_textures.h"

/* Returns the index of the image that a textureInfo names, and writes all of its use but the number. Returns
 * -1, and notes why, if it has no image that can be read or its coordinates do not fit the plan. */
int gn_gltf_plan_texture(gn_gltf *gltf, const cJSON *info, gn_uv_plan *plan, gn_texture_use *use);

/* Loads an image as gn_import_texture does. */
bool gn_gltf_load_image(gn_gltf *gltf, int image, gn_texture_kind kind, int32_t *number, gn_error *error);

/* These return a field, clamped to a range, or `fallback` where it is not a number. */
float gn_gltf_number(const cJSON *object, const char *key, float fallback, float low, float high);
vec4s gn_gltf_numbers_in(const cJSON *object, const char *key, float fallback, float low, float high);

/* No factor of a material is taken to be larger than this. */
#define GN_GLTF_MAX_FACTOR 1e4f
