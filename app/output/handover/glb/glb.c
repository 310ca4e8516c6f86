#include "output/handover/glb/glb.h"

#include <stdlib.h>

#include <xxhash.h>

#include "config.h"
#include "io/model/model_import.h"

struct gn_glb_view {
    XXH128_hash_t hash;
};

static cJSON *root_of(gn_glb *glb) {
    if (glb->root || !(glb->root = cJSON_CreateObject()))
        return glb->root;
    cJSON *asset = gn_glb_object(glb->root, "asset");
    cJSON_AddStringToObject(asset, "version", "2.0");
    cJSON_AddStringToObject(asset, "generator", "Gnomon " GN_VERSION);
    cJSON_AddNumberToObject(glb->root, "scene", 0);
    gn_glb_append(glb->root, "scenes");
    return glb->root;
}

void *gn_glb_alloc(gn_glb *glb, size_t count, size_t size) {
    return gn_alloc(count, size, &glb->failure);
}

cJSON *gn_glb_list(cJSON *owner, const char *name) {
    cJSON *list = cJSON_GetObjectItemCaseSensitive(owner, name);
    return list ? list : cJSON_AddArrayToObject(owner, name);
}

cJSON *gn_glb_object(cJSON *owner, const char *name) {
    cJSON *object = cJSON_GetObjectItemCaseSensitive(owner, name);
    return object ? object : cJSON_AddObjectToObject(owner, name);
}

cJSON *gn_glb_append(cJSON *owner, const char *list) {
    cJSON *items = gn_glb_list(owner, list), *added = items ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(items, added);
    return added;
}

cJSON *gn_glb_add(gn_glb *glb, const char *list, int *index) {
    *index = cJSON_GetArraySize(gn_json_field(root_of(glb), list));
    cJSON *added = gn_glb_append(glb->root, list);
    if (!added)
        gn_error_set(&glb->failure, "out of memory");
    return added;
}

cJSON *gn_glb_item(gn_glb *glb, const char *list, int index) {
    return cJSON_GetArrayItem(gn_json_field(root_of(glb), list), index);
}

cJSON *gn_glb_extension(gn_glb *glb, cJSON *owner, const char *name) {
    cJSON *used = gn_glb_list(root_of(glb), "extensionsUsed");
    const cJSON *known = used ? used->child : NULL;
    while (known && strcmp(known->valuestring, name) != 0)
        known = known->next;
    if (!known)
        cJSON_AddItemToArray(used, cJSON_CreateString(name));
    return gn_glb_object(gn_glb_object(owner, "extensions"), name);
}

static size_t padded(size_t size) {
    return (size + 3) / 4 * 4;
}

static int add_strided_view(gn_glb *glb, const void *data, size_t size, gn_glb_use use, size_t stride) {
    const XXH128_hash_t hash = XXH3_128bits_withSeed(data, size, (uint64_t)use << 8 | stride);
    int index;
    for (index = 0; index < glb->view_count; index++)
        if (XXH128_isEqual(glb->views[index].hash, hash))
            return index;
    const int offset = glb->byte_count;
    uint8_t *stored = GN_APPEND(glb->bytes, glb->byte_count, padded(size), &glb->failure);
    if (!stored || !GN_APPEND(glb->views, glb->view_count, 1, &glb->failure))
        return 0;
    memcpy(stored, data, size);
    glb->views[index].hash = hash;
    cJSON *view = gn_glb_add(glb, "bufferViews", &index);
    cJSON_AddNumberToObject(view, "buffer", 0);
    cJSON_AddNumberToObject(view, "byteOffset", offset);
    cJSON_AddNumberToObject(view, "byteLength", (double)size);
    if (use != GN_GLB_OTHER)
        cJSON_AddNumberToObject(view, "target", use);
    if (stride) /* A view of vertices that several accessors share must state its stride. */
        cJSON_AddNumberToObject(view, "byteStride", (double)stride);
    return index;
}

int gn_glb_add_view(gn_glb *glb, const void *data, size_t size, gn_glb_use use) {
    return add_strided_view(glb, data, size, use, 0);
}

static void add_bounds(cJSON *accessor, const gn_glb_array *array) {
    cJSON *lows = gn_glb_list(accessor, "min"), *highs = gn_glb_list(accessor, "max");
    for (int c = 0; c < array->width; c++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < (size_t)array->count; i++) {
            const float value = ((const float *)array->values)[i * (size_t)array->width + (size_t)c];
            low = fminf(low, value);
            high = fmaxf(high, value);
        }
        cJSON_AddItemToArray(lows, gn_json_from_floats(&low, 1));
        cJSON_AddItemToArray(highs, gn_json_from_floats(&high, 1));
    }
}

static cJSON *add_accessor(gn_glb *glb, const gn_glb_array *array, int *index) {
    static const char *const TYPES[] = {
        [1] = "SCALAR", [2] = "VEC2", [3] = "VEC3", [4] = "VEC4", [16] = "MAT4"};
    if (array->component == GN_GLB_FLOAT &&
        !gn_all_finite(array->values, (size_t)array->count * (size_t)array->width))
        gn_error_set(&glb->failure, "a model or its animation holds a number that is not finite");
    cJSON *accessor = gn_glb_add(glb, "accessors", index);
    cJSON_AddNumberToObject(accessor, "componentType", array->component);
    cJSON_AddNumberToObject(accessor, "count", array->count);
    cJSON_AddStringToObject(accessor, "type", TYPES[array->width]);
    if (array->has_bounds)
        add_bounds(accessor, array);
    return accessor;
}

int gn_glb_add_array(gn_glb *glb, const gn_glb_array *array) {
    const size_t stride = (size_t)array->width * (array->component == GN_GLB_UINT16 ? 2 : 4);
    const int view = add_strided_view(glb, array->values, stride * (size_t)array->count, array->use,
                                      array->use == GN_GLB_VERTICES ? stride : 0);
    int index;
    cJSON_AddNumberToObject(add_accessor(glb, array, &index), "bufferView", view);
    return index;
}

int gn_glb_add_sparse(gn_glb *glb, const vec3s *vectors, int count) {
    uint32_t *places = gn_glb_alloc(glb, (size_t)count, sizeof *places);
    vec3s *values = gn_glb_alloc(glb, (size_t)count, sizeof *values);
    size_t kept = 0;
    /* Not every reader takes an accessor that has no data at all, so the first vector is always stored. */
    for (int i = 0; places && values && i < count; i++)
        if (i == 0 || !glms_vec3_eq(vectors[i], 0)) {
            places[kept] = (uint32_t)i;
            values[kept++] = vectors[i];
        }
    int index;
    cJSON *sparse = gn_glb_object(
        add_accessor(glb, &(gn_glb_array){vectors, count, 3, GN_GLB_FLOAT, GN_GLB_OTHER, true}, &index),
        "sparse");
    if (kept) {
        cJSON_AddNumberToObject(sparse, "count", (double)kept);
        cJSON *indices = gn_glb_object(sparse, "indices");
        cJSON_AddNumberToObject(indices, "componentType", GN_GLB_UINT32);
        cJSON_AddNumberToObject(indices, "bufferView",
                                gn_glb_add_view(glb, places, kept * sizeof *places, GN_GLB_OTHER));
        cJSON_AddNumberToObject(gn_glb_object(sparse, "values"), "bufferView",
                                gn_glb_add_view(glb, values, kept * sizeof *values, GN_GLB_OTHER));
    }
    free(places);
    free(values);
    return index;
}

/* The words are little-endian, as those of every machine that Gnomon runs on are. */
static bool write_chunks(const gn_glb *glb, const char *text, gn_output *output, gn_error *error) {
    enum { MAGIC = 0x46546c67, JSON_CHUNK = 0x4e4f534a, BINARY_CHUNK = 0x004e4942 };
    const uint32_t length = (uint32_t)strlen(text), text_size = (uint32_t)padded(length),
                   binary[] = {(uint32_t)glb->byte_count, BINARY_CHUNK},
                   head[] = {MAGIC, 2, 20 + text_size + (binary[0] ? 8 + binary[0] : 0), text_size,
                             JSON_CHUNK};
    return gn_output_write(output, head, sizeof head, error) &&
           gn_output_write(output, text, length, error) &&
           gn_output_write(output, "   ", text_size - length, error) &&
           (!glb->byte_count || (gn_output_write(output, binary, sizeof binary, error) &&
                                 gn_output_write(output, glb->bytes, (size_t)glb->byte_count, error)));
}

bool gn_glb_finish(gn_glb *glb, const char *path, gn_error *error) {
    int buffer;
    if (glb->byte_count)
        cJSON_AddNumberToObject(gn_glb_add(glb, "buffers", &buffer), "byteLength", glb->byte_count);
    char *text = glb->failure.message[0] ? NULL : cJSON_PrintUnformatted(root_of(glb));
    gn_output output = {.descriptor = -1};
    const bool ok = text ? gn_output_open(&output, path, error) && write_chunks(glb, text, &output, error) &&
                               gn_output_publish(&output, error)
                         : gn_fail(error, "%s: %s", path,
                                   glb->failure.message[0] ? glb->failure.message : "out of memory");
    gn_output_close(&output);
    cJSON_free(text);
    cJSON_Delete(glb->root);
    free(glb->bytes);
    free(glb->views);
    *glb = (gn_glb){0};
    return ok;
}
