#include "io/model/gltf_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/base64.h>

#include "io/model/model_streams.h"

enum { CHUNK_HEADER_SIZE = 8 };

typedef struct {
    char magic[4];
    uint32_t version, size, json_size;
    char json_tag[4];
} glb_header;

static bool name_materials(cJSON *root) {
    cJSON *list = cJSON_GetObjectItemCaseSensitive(root, "materials");
    int number = 0;
    for (cJSON *material = cJSON_IsArray(list) ? list->child : NULL; material; material = material->next) {
        char name[16];
        snprintf(name, sizeof name, "%d", number++);
        cJSON_DeleteItemFromObjectCaseSensitive(material, "name");
        if (cJSON_IsObject(material) && !cJSON_AddStringToObject(material, "name", name))
            return false;
    }
    return true;
}

/* Rebuilds `content` with its materials renamed. `header` is NULL unless the file is a GLB, whose other
 * chunks start at the offset `rest`. */
static bool rewrite(gn_gltf *gltf, glb_header *header, size_t rest, gn_bytes *content) {
    char *json = name_materials(gltf->root) ? cJSON_PrintUnformatted(gltf->root) : NULL;
    size_t start = header ? sizeof *header : 0, length = json ? strlen(json) : 0,
           end = start + (length + 3) / 4 * 4;
    gn_bytes made = {.size = end + content->size - rest};
    if (json && (made.data = gn_alloc(made.size + 1, 1, NULL))) {
        memset(made.data + start, ' ', end - start);
        memcpy(made.data + start, json, length); // NOLINT(bugprone-not-null-terminated-result)
        memcpy(made.data + end, content->data + rest, content->size - rest);
        free(content->data);
        *content = made;
    }
    if (made.data && header) {
        header->size = (uint32_t)made.size;
        header->json_size = (uint32_t)(end - start);
        memcpy(made.data, header, sizeof *header);
        if (made.size > end + CHUNK_HEADER_SIZE)
            gltf->binary = (gn_bytes){.data = made.data + end + CHUNK_HEADER_SIZE,
                                      .size = made.size - end - CHUNK_HEADER_SIZE};
    }
    cJSON_free(json);
    return made.data != NULL;
}

bool gn_gltf_open(gn_gltf *gltf, const char *path, gn_bytes *content, gn_error *error) {
    glb_header header = {0};
    bool is_glb = content->size > sizeof header && memcmp(content->data, "glTF", 4) == 0;
    if (is_glb)
        memcpy(&header, content->data, sizeof header);
    size_t start = is_glb ? sizeof header : 0, end = is_glb ? start + header.json_size : content->size;
    *gltf = (gn_gltf){.root = end <= content->size ? cJSON_ParseWithLength(content->data + start, end - start)
                                                   : NULL,
                      .path = path};
    const char *version = cJSON_GetStringValue(gn_json_field(gn_json_field(gltf->root, "asset"), "version"));
    if (!version || version[0] != '2') {
        gn_gltf_close(gltf);
        return true;
    }
    size_t padded = (end + 3) / 4 * 4;
    return rewrite(gltf, is_glb ? &header : NULL, padded < content->size ? padded : content->size, content) ||
           gn_fail(error, "out of memory");
}

void gn_gltf_close(gn_gltf *gltf) {
    cJSON_Delete(gltf->root);
    *gltf = (gn_gltf){0};
}

const cJSON *gn_gltf_item(const gn_gltf *gltf, const char *list, const cJSON *number) {
    return cJSON_IsNumber(number) ? cJSON_GetArrayItem(gn_json_field(gltf->root, list), number->valueint)
                                  : NULL;
}

static bool read_uri(const gn_gltf *gltf, const char *uri, gn_bytes *bytes, gn_error *error) {
    if (strncmp(uri, "data:", 5) != 0)
        return gn_model_read_companion(gltf->path, uri, bytes, error) || gn_fail_in(error, uri);
    const char *comma = strchr(uri, ',');
    size_t capacity = strlen(uri);
    if (!(bytes->data = gn_alloc(capacity, 1, error)))
        return false;
    int size = comma ? av_base64_decode((uint8_t *)bytes->data, comma + 1, (int)capacity) : -1;
    bytes->size = size > 0 ? (size_t)size : 0;
    return size > 0 || gn_fail(error, "its data is not valid base 64");
}

static bool read_view(const gn_gltf *gltf, const cJSON *view, gn_bytes *bytes, gn_error *error) {
    const char *uri = cJSON_GetStringValue(
        gn_json_field(gn_gltf_item(gltf, "buffers", gn_json_field(view, "buffer")), "uri"));
    const cJSON *offset = gn_json_field(view, "byteOffset");
    double start = offset ? cJSON_GetNumberValue(offset) : 0,
           size = cJSON_GetNumberValue(gn_json_field(view, "byteLength"));
    gn_bytes owned = {0};
    const gn_bytes *buffer = uri ? &owned : &gltf->binary;
    bool ok = (!uri || read_uri(gltf, uri, &owned, error)) &&
              ((start >= 0 && size >= 1 && start + size <= (double)buffer->size) ||
               gn_fail(error, "the model does not hold its bytes; it is damaged or cut short")) &&
              (bytes->data = gn_alloc((size_t)size + 1, 1, error));
    if (ok)
        memcpy(bytes->data, buffer->data + (size_t)start, bytes->size = (size_t)size);
    free(owned.data);
    return ok;
}

bool gn_gltf_read_image(const gn_gltf *gltf, int number, gn_bytes *bytes, gn_error *error) {
    const cJSON *image = cJSON_GetArrayItem(gn_json_field(gltf->root, "images"), number);
    const char *uri = cJSON_GetStringValue(gn_json_field(image, "uri"));
    *bytes = (gn_bytes){0};
    if (uri ? read_uri(gltf, uri, bytes, error)
            : read_view(gltf, gn_gltf_item(gltf, "bufferViews", gn_json_field(image, "bufferView")), bytes,
                        error))
        return true;
    free(bytes->data);
    *bytes = (gn_bytes){0};
    return false;
}
