/* The JSON of a glTF 2 or GLB file. Assimp reads the geometry, but drops the material extensions that it does
 * not know and puts the materials in another order, so those are read from here. */
#pragma once

#include "io/json.h"

/* Zeroed, it is empty. */
typedef struct {
    cJSON *root;
    const char *path; /* borrowed */
    gn_bytes binary;  /* a GLB's own buffer, borrowed from the content */
} gn_gltf;

/* Replaces `content` with the same model, but with each material's number as its name. Anything but glTF 2 is
 * left as it is, for Assimp to judge, and leaves `gltf` empty. */
bool gn_gltf_open(gn_gltf *gltf, const char *path, gn_bytes *content, gn_error *error);
void gn_gltf_close(gn_gltf *gltf);

/* The item of a top-level list that a number refers to, or NULL. */
const cJSON *gn_gltf_item(const gn_gltf *gltf, const char *list, const cJSON *number);

/* The bytes of an image's file, wherever they are kept. */
bool gn_gltf_read_image(const gn_gltf *gltf, int number, gn_bytes *bytes, gn_error *error);
