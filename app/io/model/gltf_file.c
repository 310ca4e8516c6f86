#include "io/model/gltf_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "io/model/companions.h"
#include "io/model/readers.h"
#include "io/text.h"

enum { MAX_JSON_NESTING = 256, CHUNK_HEADER_SIZE = 8 };

static const struct {
    const char *key, *noun;
} LISTS[GN_GLTF_LISTS] = {
    {"accessors", "accessor"}, {"buffers", "buffer"},     {"bufferViews", "buffer view"},
    {"images", "image"},       {"materials", "material"}, {"meshes", "mesh"},
    {"nodes", "node"},         {"samplers", "sampler"},   {"scenes", "scene"},
    {"skins", "skin"},         {"textures", "texture"},
};

typedef struct {
    char magic[4];
    uint32_t version, size, json_size;
    char json_tag[4];
} glb_header;

/* Assimp's parser, which gets the files of glTF 1, recurses without a limit. */
static bool check_nesting(const char *json, size_t size, gn_error *error) {
    bool quoted = false;
    for (size_t i = 0, depth = 0; i < size && json[i]; i++) {
        if (json[i] == '"')
            quoted = !quoted;
        else if (quoted)
            i += json[i] == '\\';
        else if ((json[i] == '[' || json[i] == '{') && ++depth > MAX_JSON_NESTING)
            return gn_fail(error, "is nested deeper than the limit of %d", MAX_JSON_NESTING);
        else if ((json[i] == ']' || json[i] == '}') && (depth == 0 || --depth == 0))
            break;
    }
    return true;
}

/* Chunks should start at multiples of 4, but some writers do not pad the JSON. */
static gn_span find_binary_chunk(const gn_bytes *content, size_t json_end) {
    for (size_t at = json_end; at < json_end + 4 && at + CHUNK_HEADER_SIZE <= content->size; at++) {
        uint32_t size;
        memcpy(&size, content->data + at, sizeof size);
        const size_t left = content->size - at - CHUNK_HEADER_SIZE;
        if (memcmp(content->data + at + sizeof size, "BIN", 4) == 0)
            return (gn_span){(const uint8_t *)content->data + at + CHUNK_HEADER_SIZE,
                             size < left ? size : left};
    }
    return (gn_span){0};
}

static bool parse(gn_gltf *gltf, gn_bytes *content, gn_error *error) {
    glb_header header = {0};
    const bool is_glb = content->size >= sizeof header && memcmp(content->data, "glTF", 4) == 0;
    if (is_glb)
        memcpy(&header, content->data, sizeof header);
    else if (!gn_text_normalise(content, error))
        return false;
    const size_t start = is_glb ? sizeof header : 0, size = is_glb ? header.json_size : content->size;
    if (size > content->size - start)
        return gn_fail(error, "cannot read the model: it is cut short");
    const char *json = content->data + start, *stop = json;
    if (!check_nesting(json, size, error))
        return false;
    if (is_glb)
        gltf->binary = find_binary_chunk(content, start + size);
    if ((gltf->root = cJSON_ParseWithLengthOpts(json, size, &stop, false)))
        return true;
    int line = 1;
    for (; json < stop; json++)
        line += *json == '\n';
    return gn_fail(error, "cannot read the model: it is not glTF, or its JSON is damaged in line %d", line);
}

static bool index_lists(gn_gltf *gltf, gn_error *error) {
    for (int list = 0; list < GN_GLTF_LISTS; list++) {
        const cJSON *array = gn_json_field(gltf->root, LISTS[list].key), *item;
        if (array && !cJSON_IsArray(array))
            return gn_fail(error, "\"%s\" must be a list", LISTS[list].key);
        if (!(gltf->items[list] = gn_alloc((size_t)cJSON_GetArraySize(array), sizeof(const cJSON *), error)))
            return false;
        cJSON_ArrayForEach(item, array) {
            gltf->items[list][gltf->counts[list]++] = item;
        }
    }
    gltf->buffers = gn_alloc((size_t)gltf->counts[GN_GLTF_BUFFERS], sizeof(gn_bytes), error);
    gltf->unpacked_views = gn_alloc((size_t)gltf->counts[GN_GLTF_VIEWS], sizeof(gn_bytes), error);
    return gltf->buffers && gltf->unpacked_views;
}

bool gn_gltf_open(gn_gltf *gltf, gn_import *import, gn_error *error) {
    *gltf = (gn_gltf){.import = import};
    if (!parse(gltf, &import->content, error))
        return false;
    const cJSON *version = gn_json_field(gn_json_field(gltf->root, "asset"), "version");
    const long major = cJSON_IsString(version)   ? strtol(version->valuestring, NULL, 10)
                       : cJSON_IsNumber(version) ? version->valueint
                                                 : 0;
    if (major == 2)
        return index_lists(gltf, error);
    /* glTF 1 keeps its meshes by name, and need not state its version. */
    const bool is_first = major == 1 || (major == 0 && cJSON_IsObject(gn_json_field(gltf->root, "meshes")));
    gn_gltf_close(gltf);
    return is_first || gn_fail(error, "cannot read the model: it does not say that it is glTF 1 or 2");
}

/* Both versions of glTF, and their extensions, name a file by the key "uri". */
static void list_uris(const char *path, const cJSON *holder, gn_path_visitor visitor) {
    const char *uri = gn_gltf_text(holder, "uri");
    if (strncasecmp(uri, "data:", 5) != 0)
        gn_companion_visit(path, uri, visitor);
    for (const cJSON *child = holder->child; child; child = child->next)
        list_uris(path, child, visitor);
}

void gn_list_gltf(gn_import *import, gn_path_visitor visitor) {
    gn_gltf gltf = {.import = import};
    if (parse(&gltf, &import->content, NULL))
        list_uris(import->path, gltf.root, visitor);
    gn_gltf_close(&gltf);
}

void gn_gltf_close(gn_gltf *gltf) {
    for (int i = 0; gltf->buffers && i < gltf->counts[GN_GLTF_BUFFERS]; i++)
        free(gltf->buffers[i].data);
    for (int i = 0; gltf->unpacked_views && i < gltf->counts[GN_GLTF_VIEWS]; i++)
        free(gltf->unpacked_views[i].data);
    for (int list = 0; list < GN_GLTF_LISTS; list++)
        free((void *)gltf->items[list]);
    free(gltf->buffers);
    free(gltf->unpacked_views);
    cJSON_Delete(gltf->root);
    *gltf = (gn_gltf){0};
}

int64_t gn_gltf_whole(const cJSON *item, int64_t fallback) {
    if (!item)
        return fallback;
    const double value = cJSON_GetNumberValue(item);
    return value >= 0 && value <= INT32_MAX && value == floor(value) ? (int64_t)value : -1;
}

int gn_gltf_index(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number) {
    const int64_t index = gn_gltf_whole(number, -1);
    return index < gltf->counts[list] ? (int)index : -1;
}

const cJSON *gn_gltf_item(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number) {
    const int index = gn_gltf_index(gltf, list, number);
    return index < 0 ? NULL : gltf->items[list][index];
}

bool gn_gltf_require(const gn_gltf *gltf, gn_gltf_list list, const cJSON *number, int *index,
                     gn_error *error) {
    if ((*index = gn_gltf_index(gltf, list, number)) >= 0)
        return true;
    return cJSON_IsNumber(number) ? gn_fail(error, "there is no %s %g", LISTS[list].noun, number->valuedouble)
                                  : gn_fail(error, "the number of its %s is missing", LISTS[list].noun);
}

bool gn_gltf_fail_in(gn_error *error, gn_gltf_list list, int index) {
    char subject[32];
    snprintf(subject, sizeof subject, "%s %d", LISTS[list].noun, index);
    return gn_fail_in(error, subject);
}

const char *gn_gltf_text(const cJSON *object, const char *key) {
    const char *text = cJSON_GetStringValue(gn_json_field(object, key));
    return text ? text : "";
}
