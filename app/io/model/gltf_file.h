/* Reads the JSON of a glTF 2 or GLB file. Assimp reads the geometry, but it reorders the materials and drops
 * the material extensions that it does not know, so materials are read from here. Threads may use separate
 * files. */
#pragma once

#include "io/json.h"

/* A zeroed gn_gltf is empty. */
typedef struct {
    cJSON *root;
    const char *path; /* Borrowed path of the model. */
    gn_bytes binary;  /* A GLB's binary chunk, borrowed from the file's content. */
} gn_gltf;

/* Parses `content`, and replaces it with a copy in which each material is named by its index, so that
 * Assimp's materials can be traced back. `path` and `content` must outlive `gltf`. Anything but glTF 2 is
 * left as it is for Assimp to judge, and leaves `gltf` empty. Fails only when memory runs out. */
bool gn_gltf_open(gn_gltf *gltf, const char *path, gn_bytes *content, gn_error *error);
void gn_gltf_close(gn_gltf *gltf);

/* Returns the item of a top-level list, such as "textures", at the index that `number` holds, or NULL. */
const cJSON *gn_gltf_item(const gn_gltf *gltf, const char *list, const cJSON *number);

/* Reads an image's encoded bytes from a file, a data URI or a buffer view. The caller frees them. Failure
 * leaves `bytes` zeroed. */
bool gn_gltf_read_image(const gn_gltf *gltf, int number, gn_bytes *bytes, gn_error *error);
