/* The container of a glTF 2 or GLB file: its JSON, its lists and the bytes of its buffer views. The JSON is
 * parsed once, and a GLB's binary chunk is read where it lies. Use a gn_gltf from one thread at a time.
 *
 * tinygltf cannot take this job: it refuses the buffers without a URI that EXT_meshopt_compression needs, and
 * Debian's build refuses Draco's indices. */
#pragma once

#include "io/json.h"
#include "io/model/model_import.h"

typedef enum {
    GN_GLTF_ACCESSORS,
    GN_GLTF_BUFFERS,
    GN_GLTF_VIEWS,
    GN_GLTF_IMAGES,
    GN_GLTF_MATERIALS,
    GN_GLTF_MESHES,
    GN_GLTF_NODES,
    GN_GLTF_SAMPLERS,
    GN_GLTF_SCENES,
    GN_GLTF_SKINS,
    GN_GLTF_TEXTURES,
    GN_GLTF_LISTS
} gn_gltf_list;

/* Borrowed bytes. */
typedef struct {
    const uint8_t *data;
    size_t size;
} gn_span;

typedef struct {
    gn_import *import; /* It is borrowed, with the content that `binary` points into. */
    cJSON *root;
    gn_span binary; /* This is a GLB's binary chunk. */
    const cJSON **items[GN_GLTF_LISTS];
    int counts[GN_GLTF_LISTS];
    gn_bytes *buffers, *unpacked_views; /* Each is empty until it is first needed. */
    int64_t numbers_read;               /* A small file can ask for the same numbers without end. */
} gn_gltf;

/* Parses the import's content. A file of glTF 1 leaves `root` NULL. Close it whether or not this succeeds. */
bool gn_gltf_open(gn_gltf *gltf, gn_import *import, gn_error *error);
void gn_gltf_close(gn_gltf *gltf);

/* Returns the whole number from 0 that an item holds, `fallback` if it is NULL, and otherwise -1. */
int64_t gn_gltf_whole(const cJSON *item, int64_t fallback);

/* These return the index into a list that `number` holds, or -1, and the item there, or NULL. */
int gn_gltf_index(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number);
const cJSON *gn_gltf_item(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number);

/* Writes the index into a list that `number` holds. Fails if the list has no such item. */
bool gn_gltf_require(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number, int *index,
                     gn_error *error);

/* Puts the kind and the index of an item before the message, and returns false. */
bool gn_gltf_fail_in(gn_error *error, gn_gltf_list list, int index);

static inline const cJSON *gn_gltf_extension(const cJSON *object, const char *name) {
    return gn_json_field(gn_json_field(object, "extensions"), name);
}

/* Returns a field's text, which is empty if it has none. */
const char *gn_gltf_text(const cJSON *object, const char *key);

/* Finds the bytes of the buffer view that `number` names, unpacked if need be. They last as long as `gltf`.
 */
bool gn_gltf_view(gn_gltf *gltf, const cJSON *number, gn_span *bytes, gn_error *error);

/* Reads a file or a data URI. The caller frees the bytes, also after failure. */
bool gn_gltf_read_uri(const gn_gltf *gltf, const char *uri, gn_bytes *bytes, gn_error *error);
