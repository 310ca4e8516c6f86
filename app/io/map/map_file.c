#include "io/map/map_file.h"

#include <stdlib.h>
#include <string.h>

#include <tinyexr.h>

#include "io/file.h"
#include "io/image_file.h"
#include "io/module.h"

static const float BRIGHTEST = 1e15f; /* This limit is far above any sun, and its square is still finite. */

bool gn_is_map_name(const char *path) {
    return gn_path_ends_with(path, ".exr") || gn_path_ends_with(path, ".hdr");
}

static bool check_size(int64_t width, int64_t height, gn_error *error) {
    return (width <= GN_MAP_MAX_WIDTH && height <= GN_MAP_MAX_HEIGHT) ||
           gn_fail(error, "%lld x %lld is over the limit of %d x %d; scale it down", (long long)width,
                   (long long)height, GN_MAP_MAX_WIDTH, GN_MAP_MAX_HEIGHT);
}

/* Finds the data window by its name, type and length, so that the check works whichever library decodes the
 * file. */
static bool check_exr_size(const gn_bytes *bytes, gn_error *error) {
    static const char ATTRIBUTE[] = "dataWindow\0box2i\0\x10\0\0";
    int32_t box[4];
    const char *found = memmem(bytes->data, bytes->size, ATTRIBUTE, sizeof ATTRIBUTE);
    if (!found || found + sizeof ATTRIBUTE + sizeof box > bytes->data + bytes->size)
        return gn_fail(error, "the EXR's header is damaged");
    memcpy(box, found + sizeof ATTRIBUTE, sizeof box);
    return check_size((int64_t)box[2] - box[0] + 1, (int64_t)box[3] - box[1] + 1, error);
}

static bool check_radiance_size(const gn_bytes *bytes, gn_error *error) {
    char *rest = strstr(bytes->data, "\n-Y ");
    long long height = rest ? strtoll(rest + 4, &rest, 10) : 0;
    if (!rest || strncmp(rest, " +X ", 4) != 0)
        return gn_fail(error, "the HDR file's header is damaged, or its rows do not run from the top left");
    return check_size(strtoll(rest + 4, NULL, 10), height, error);
}

static bool decode_with_tinyexr(const gn_bytes *bytes, gn_map *map) {
    float *rgba = NULL;
    int width = 0, height = 0;
    const char *cause = NULL;
    bool ok = LoadEXRFromMemory(&rgba, &width, &height, (const unsigned char *)bytes->data, bytes->size,
                                &cause) == TINYEXR_SUCCESS &&
              gn_map_alloc(map, width, height, NULL);
    for (size_t i = 0; ok && i < (size_t)width * (size_t)height; i++)
        memcpy(map->texels[i].raw, rgba + 4 * i, sizeof(vec3s));
    FreeEXRErrorMessage(cause);
    free(rgba);
    return ok;
}

static bool decode_with_opencv(const gn_bytes *bytes, gn_map *map, gn_error *error) {
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    return codecs && codecs->decode_map(bytes->data, bytes->size, map, error);
}

static bool decode(const gn_bytes *bytes, gn_map *map, gn_error *error) {
    if (strncmp(bytes->data, "v/1\x01", 4) == 0)
        return check_exr_size(bytes, error) &&
               (decode_with_tinyexr(bytes, map) || decode_with_opencv(bytes, map, error));
    if (strncmp(bytes->data, "#?", 2) == 0)
        return check_radiance_size(bytes, error) && decode_with_opencv(bytes, map, error);
    return gn_fail(error, "%s", bytes->size ? "not an OpenEXR or Radiance HDR file" : "the file is empty");
}

/* Checks that a map is twice as wide as it is high, and frees it if not. */
static bool check_shape(const char *path, gn_map *map, gn_error *error) {
    if (abs(map->width - 2 * map->height) <= 1)
        return true;
    gn_error_set(error, "%s: %d x %d is not a latitude-longitude map, which is twice as wide as it is high",
                 path, map->width, map->height);
    gn_map_free(map);
    return false;
}

static bool read_floats(const char *path, float minimum, gn_map *map, gn_error *error) {
    *map = (gn_map){0};
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(2000), &bytes, error))
        return false;
    bool ok = decode(&bytes, map, error);
    free(bytes.data);
    if (!ok) {
        gn_map_free(map);
        return gn_fail_in(error, path);
    }
    for (vec3s *texel = map->texels; texel < gn_map_at(map, 0, map->height); texel++)
        for (float *value = texel->raw; value < texel->raw + 3; value++) {
            float finite = isnan(*value)   ? 0
                           : isinf(*value) ? copysignf(65504, *value) /* Infinity is an overflowed half. */
                                           : *value;
            *value = glm_clamp(finite, minimum, BRIGHTEST);
        }
    return true;
}

bool gn_sky_read(const char *path, gn_map *sky, gn_error *error) {
    return read_floats(path, 0, sky, error) && check_shape(path, sky, error);
}

bool gn_relief_read(const char *path, gn_map *relief, gn_error *error) {
    return read_floats(path, -BRIGHTEST, relief, error) && check_shape(path, relief, error);
}

static bool check_side(const char *path, int width, int height, int max_side, gn_error *error) {
    return (width <= max_side && height <= max_side) ||
           gn_fail(error, "%s: %d x %d is over the limit of %d pixels a side; scale it down", path, width,
                   height, max_side);
}

static bool read_image(const char *path, bool is_srgb, int max_side, gn_map *map, gn_error *error) {
    gn_image image = {0};
    *map = (gn_map){0};
    bool ok = gn_image_read(path, &image, error) &&
              check_side(path, image.width, image.height, max_side, error) &&
              gn_map_decode(&image, is_srgb, map, error);
    gn_image_free(&image);
    return ok;
}

bool gn_globe_texture_read(const char *path, gn_map *texture, gn_error *error) {
    return read_image(path, true, GN_IMAGE_MAX_SIDE, texture, error) && check_shape(path, texture, error);
}

bool gn_mask_read(const char *path, gn_map *mask, gn_error *error) {
    return read_image(path, false, GN_IMAGE_MAX_SIDE, mask, error);
}

bool gn_values_read(const char *path, int max_side, gn_map *values, gn_error *error) {
    if (!gn_is_map_name(path))
        return read_image(path, false, max_side, values, error);
    if (read_floats(path, -BRIGHTEST, values, error) &&
        check_side(path, values->width, values->height, max_side, error))
        return true;
    gn_map_free(values);
    return false;
}

/* Writes planes of one of tinyexr's pixel types. OpenEXR wants the channels in alphabetical order. */
static bool write_planes(const char *path, int width, int height, int channel_count, int type, void *planes,
                         gn_error *error) {
    const size_t plane_size = (size_t)width * (size_t)height * (type == TINYEXR_PIXELTYPE_HALF ? 2 : 4);
    EXRChannelInfo channels[4] = {{.name = "A"}, {.name = "B"}, {.name = "G"}, {.name = "R"}};
    int types[4] = {type, type, type, type};
    unsigned char *starts[4], *encoded = NULL;
    for (int c = 0; c < channel_count; c++)
        starts[c] = (unsigned char *)planes + (size_t)(channel_count - 1 - c) * plane_size;
    const EXRHeader header = {.num_channels = channel_count,
                              .channels = channels + 4 - channel_count,
                              .pixel_types = types,
                              .requested_pixel_types = types,
                              .compression_type = TINYEXR_COMPRESSIONTYPE_ZIP};
    const EXRImage image = {
        .images = starts, .num_channels = channel_count, .width = width, .height = height};
    const size_t size = SaveEXRImageToMemory(&image, &header, &encoded, NULL);
    const bool ok = size ? gn_file_write(path, encoded, size, error)
                         : gn_fail(error, "%s: not enough memory to encode it", path);
    free(encoded);
    return ok;
}

bool gn_map_write(const char *path, const gn_map *map, gn_error *error) {
    const size_t count = (size_t)map->width * (size_t)map->height;
    float *planes = gn_alloc(count, sizeof(vec3s), error);
    if (!planes)
        return gn_fail_in(error, path);
    for (size_t c = 0; c < 3; c++)
        for (size_t i = 0; i < count; i++)
            planes[c * count + i] = map->texels[i].raw[c];
    const bool ok = write_planes(path, map->width, map->height, 3, TINYEXR_PIXELTYPE_FLOAT, planes, error);
    free(planes);
    return ok;
}

bool gn_half_picture_write(const char *path, const gn_half_picture *picture, gn_error *error) {
    return write_planes(path, picture->width, picture->height, picture->channel_count, TINYEXR_PIXELTYPE_HALF,
                        picture->halves, error);
}

static bool write_any(const char *path, bool as_srgb, const gn_map *map, gn_error *error) {
    if (gn_path_ends_with(path, ".exr"))
        return gn_map_write(path, map, error);
    gn_image image;
    if (!gn_image_alloc(&image, map->width, map->height, error))
        return false;
    gn_map_encode(map, as_srgb, (gn_rect){0, 0, map->width, map->height}, &image);
    bool ok = gn_image_write(path, &image, error);
    gn_image_free(&image);
    return ok;
}

bool gn_picture_write(const char *path, const gn_map *map, gn_error *error) {
    return write_any(path, true, map, error);
}

bool gn_values_write(const char *path, const gn_map *values, gn_error *error) {
    return write_any(path, false, values, error);
}
