#include "io/model/gltf_textures.h"

#include <stdio.h>
#include <stdlib.h>

#include "io/model/texture_file.h"

/* glTF uses OpenGL's numbers for filters and wrap modes. */
enum { NEAREST = 9728, CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 };

static float clamped(const cJSON *item, float fallback, float low, float high) {
    return cJSON_IsNumber(item) ? (float)fmin(fmax(item->valuedouble, low), high) : fallback;
}

float gn_gltf_number(const cJSON *object, const char *key, float fallback, float low, float high) {
    return clamped(gn_json_field(object, key), fallback, low, high);
}

vec4s gn_gltf_numbers_in(const cJSON *object, const char *key, float fallback, float low, float high) {
    vec4s values;
    for (int i = 0; i < 4; i++)
        values.raw[i] = clamped(cJSON_GetArrayItem(gn_json_field(object, key), i), fallback, low, high);
    return values;
}

static uint32_t wrap_of(const cJSON *sampler, const char *key) {
    const int64_t mode = gn_gltf_whole(gn_json_field(sampler, key), 0);
    return mode == CLAMP_TO_EDGE ? GN_WRAP_CLAMP : mode == MIRRORED_REPEAT ? GN_WRAP_MIRROR : GN_WRAP_REPEAT;
}

static gn_uv_transform transform_of(const cJSON *transform) {
    const float most = GN_GLTF_MAX_FACTOR, angle = gn_gltf_number(transform, "rotation", 0, -most, most);
    const vec4s scale = gn_gltf_numbers_in(transform, "scale", 1, -most, most),
                offset = gn_gltf_numbers_in(transform, "offset", 0, -most, most);
    return (gn_uv_transform){{gn_vec2(scale.x * cosf(angle), -scale.x * sinf(angle)),
                              gn_vec2(scale.y * sinf(angle), scale.y * cosf(angle)),
                              gn_vec2(offset.x, offset.y)}};
}

static int image_of(const gn_gltf *gltf, const cJSON *texture) {
    const cJSON *holders[] = {gn_gltf_extension(texture, "EXT_texture_webp"), texture,
                              gn_gltf_extension(texture, "MSFT_texture_dds")};
    int image = -1;
    for (int i = 0; i < GN_COUNT(holders) && image < 0; i++)
        image = gn_gltf_index(gltf, GN_GLTF_IMAGES, gn_json_field(holders[i], "source"));
    return image;
}

int gn_gltf_plan_texture(gn_gltf *gltf, const cJSON *info, gn_uv_plan *plan, gn_texture_use *use) {
    const cJSON *texture = gn_gltf_item(gltf, GN_GLTF_TEXTURES, gn_json_field(info, "index")),
                *sampler = gn_gltf_item(gltf, GN_GLTF_SAMPLERS, gn_json_field(texture, "sampler")),
                *moved = gn_gltf_extension(info, "KHR_texture_transform");
    const int image = image_of(gltf, texture),
              set = (int)gn_gltf_whole(gn_json_field(moved, "texCoord"),
                                       gn_gltf_whole(gn_json_field(info, "texCoord"), 0));
    const gn_uv_transform transform = transform_of(moved);
    gn_texture_use planned = {.wrap = {wrap_of(sampler, "wrapS"), wrap_of(sampler, "wrapT")},
                              .is_nearest = gn_gltf_whole(gn_json_field(sampler, "magFilter"), 0) == NEAREST};
    if (image >= 0 && gn_uv_plan_add(plan, gn_max(set, 0), &transform, &planned)) {
        *use = planned;
        return image;
    }
    if (info)
        gn_import_note_unsupported(gltf->import, image < 0 ? "textures that have no PNG, JPEG or WebP image"
                                                           : "a third set of coordinates in one material");
    return -1;
}

typedef struct {
    gn_gltf *gltf;
    const cJSON *image;
} image_source;

static bool decode_image(const void *context, int max_side, gn_image *image, gn_error *error) {
    const image_source *source = context;
    const char *uri = gn_gltf_text(source->image, "uri");
    gn_span view;
    if (!uri[0])
        return gn_gltf_view(source->gltf, gn_json_field(source->image, "bufferView"), &view, error) &&
               gn_texture_decode(view.data, view.size, max_side, image, error);
    gn_bytes bytes;
    const bool ok = gn_gltf_read_uri(source->gltf, uri, &bytes, error) &&
                    gn_texture_decode(bytes.data, bytes.size, max_side, image, error);
    free(bytes.data);
    return ok;
}

bool gn_gltf_load_image(gn_gltf *gltf, int image, gn_texture_kind kind, int32_t *number, gn_error *error) {
    char name[16];
    snprintf(name, sizeof name, "%d", image);
    const image_source source = {gltf, gltf->items[GN_GLTF_IMAGES][image]};
    const gn_texture_request request = {
        .name = name, .key = (uint64_t)image, .kind = kind, .make = decode_image, .context = &source};
    return gn_import_texture(gltf->import, &request, number, error);
}
