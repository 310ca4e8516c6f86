/* The half of a gn_gltf that loads buffers, and unpacks the views of EXT_meshopt_compression. */
#include "io/model/gltf_file.h"

#include <stdlib.h>
#include <strings.h>

#include <libavutil/base64.h>
#include <meshoptimizer.h>

#include "io/model/companions.h"

bool gn_gltf_read_uri(const gn_gltf *gltf, const char *uri, gn_bytes *bytes, gn_error *error) {
    *bytes = (gn_bytes){0};
    if (strncasecmp(uri, "data:", 5) != 0)
        return gn_companion_read(gltf->import->path, uri, bytes, error) || gn_fail_in(error, uri);
    const char *comma = strchr(uri, ',');
    const size_t capacity = strlen(uri);
    if (!(bytes->data = gn_alloc(capacity, 1, error)))
        return false;
    const int size = comma ? av_base64_decode((uint8_t *)bytes->data, comma + 1, (int)capacity) : -1;
    bytes->size = size > 0 ? (size_t)size : 0;
    return size > 0 || gn_fail(error, "its data is not valid base 64");
}

static bool find_buffer(gn_gltf *gltf, const cJSON *number, gn_span *bytes, gn_error *error) {
    int index;
    if (!gn_gltf_require(gltf, GN_GLTF_BUFFERS, number, &index, error))
        return false;
    const char *uri = gn_gltf_text(gltf->items[GN_GLTF_BUFFERS][index], "uri");
    gn_bytes *loaded = &gltf->buffers[index];
    if (uri[0] && !loaded->size) {
        free(loaded->data);
        if (!gn_gltf_read_uri(gltf, uri, loaded, error))
            return false;
    }
    *bytes = uri[0] || index > 0 ? (gn_span){(const uint8_t *)loaded->data, loaded->size} : gltf->binary;
    return true;
}

/* Finds the part of a buffer that a view, or its compressed form, names. */
static bool find_range(gn_gltf *gltf, const cJSON *range, gn_span *bytes, gn_error *error) {
    const int64_t offset = gn_gltf_whole(gn_json_field(range, "byteOffset"), 0),
                  size = gn_gltf_whole(gn_json_field(range, "byteLength"), -1);
    gn_span buffer;
    if (!find_buffer(gltf, gn_json_field(range, "buffer"), &buffer, error))
        return false;
    if (offset < 0 || size < 0 || !buffer.data || (size_t)(offset + size) > buffer.size)
        return gn_fail(error, "the model does not hold its bytes; it is damaged or cut short");
    *bytes = (gn_span){buffer.data + offset, (size_t)size};
    return true;
}

/* meshoptimizer asserts what is checked here and in `decode`. */
static bool undo_filter(const char *filter, void *data, size_t count, size_t stride) {
    if (strcmp(filter, "OCTAHEDRAL") == 0 && (stride == 4 || stride == 8))
        meshopt_decodeFilterOct(data, count, stride);
    else if (strcmp(filter, "QUATERNION") == 0 && stride == 8)
        meshopt_decodeFilterQuat(data, count, stride);
    else if (strcmp(filter, "EXPONENTIAL") == 0)
        meshopt_decodeFilterExp(data, count, stride);
    else
        return !filter[0] || strcmp(filter, "NONE") == 0;
    return true;
}

static bool decode(const cJSON *packing, gn_span packed, void *data, size_t count, size_t stride) {
    const char *mode = gn_gltf_text(packing, "mode");
    if (strcmp(mode, "ATTRIBUTES") == 0)
        return stride % 4 == 0 && stride <= 256 &&
               meshopt_decodeVertexBuffer(data, count, stride, packed.data, packed.size) == 0 &&
               undo_filter(gn_gltf_text(packing, "filter"), data, count, stride);
    if (stride != 2 && stride != 4)
        return false;
    if (strcmp(mode, "TRIANGLES") == 0)
        return count % 3 == 0 &&
               meshopt_decodeIndexBuffer(data, count, stride, packed.data, packed.size) == 0;
    return strcmp(mode, "INDICES") == 0 &&
           meshopt_decodeIndexSequence(data, count, stride, packed.data, packed.size) == 0;
}

static bool unpack(gn_gltf *gltf, const cJSON *packing, gn_bytes *unpacked, gn_error *error) {
    enum { MAX_RATIO = 1024 }; /* The format cannot pack tighter than this. */
    const int64_t count = gn_gltf_whole(gn_json_field(packing, "count"), -1),
                  stride = gn_gltf_whole(gn_json_field(packing, "byteStride"), -1);
    const size_t size = count > 0 && stride > 0 ? (size_t)(count * stride) : 0;
    gn_span packed;
    if (!find_range(gltf, packing, &packed, error))
        return false;
    const bool is_plausible = size && size <= GN_MAX_MODEL_FILE_SIZE && size <= MAX_RATIO * packed.size;
    char *data = is_plausible ? gn_alloc(size, 1, error) : NULL;
    if (is_plausible && !data)
        return false;
    if (!data || !decode(packing, packed, data, (size_t)count, (size_t)stride)) {
        free(data);
        return gn_fail(error, "its EXT_meshopt_compression data is damaged");
    }
    *unpacked = (gn_bytes){data, size};
    return true;
}

bool gn_gltf_view(gn_gltf *gltf, const cJSON *number, gn_span *bytes, gn_error *error) {
    int index;
    if (!gn_gltf_require(gltf, GN_GLTF_VIEWS, number, &index, error))
        return false;
    const cJSON *view = gltf->items[GN_GLTF_VIEWS][index],
                *packing = gn_gltf_extension(view, "EXT_meshopt_compression");
    if (!packing)
        return find_range(gltf, view, bytes, error);
    gn_bytes *unpacked = &gltf->unpacked_views[index];
    if (!unpacked->data && !unpack(gltf, packing, unpacked, error))
        return false;
    *bytes = (gn_span){(const uint8_t *)unpacked->data, unpacked->size};
    return true;
}
