#include "cutout_file.h"

#include <stdlib.h>

#include "io/image_file.h"
#include "io/map/map_file.h"
#include "io/map/openexr.h"
#include "io/path.h"

static size_t count_of(const gn_map *map) {
    return (size_t)map->width * (size_t)map->height;
}

static bool cutout_of(const gn_deep_image *image, gn_cutout *cutout, gn_error *error) {
    if (!gn_map_alloc(&cutout->colour, image->width, image->height, error))
        return false;
    const size_t count = count_of(&cutout->colour);
    bool is_opaque = true;
    for (size_t i = 0; i < count; i++) {
        const uint16_t *pixel = image->samples + 4 * i;
        cutout->colour.texels[i] = glms_vec3_divs(gn_vec3(pixel[2], pixel[1], pixel[0]), UINT16_MAX);
        is_opaque &= pixel[3] == UINT16_MAX;
    }
    if (!is_opaque && !gn_map_alloc(&cutout->alpha, image->width, image->height, error))
        return false;
    for (size_t i = 0; !is_opaque && i < count; i++)
        cutout->alpha.texels[i] = gn_grey((float)image->samples[4 * i + 3] / UINT16_MAX);
    return true;
}

/* An alpha that is 1 or 0 throughout says nothing, and is dropped. */
static bool read_floats(const char *path, gn_photo_request request, gn_listener listener, gn_cutout *cutout,
                        gn_error *error) {
    if (!gn_floats_read(path, request.max_side, &cutout->colour, request.is_data ? NULL : &cutout->alpha,
                        error))
        return false;
    bool is_opaque = true, is_clear = true, glows = false;
    for (size_t i = 0; i < count_of(&cutout->alpha); i++) {
        const float alpha = cutout->alpha.texels[i].x;
        is_opaque &= alpha >= 1;
        is_clear &= alpha <= 0;
        glows |= alpha <= 0 && glms_vec3_max(cutout->colour.texels[i]) > 0;
    }
    if (is_opaque || is_clear)
        gn_map_free(&cutout->alpha);
    else if (glows)
        gn_tell(listener, "%s: the light in its wholly transparent pixels is dropped", path);
    gn_cutout_unpremultiply(cutout);
    return true;
}

bool gn_cutout_read(const char *path, gn_photo_request request, gn_listener listener, gn_cutout *cutout,
                    bool *is_precise, gn_error *error) {
    *cutout = (gn_cutout){0};
    *is_precise = gn_is_map_name(path);
    if (*is_precise)
        return read_floats(path, request, listener, cutout, error);
    gn_photo photo;
    request.is_deep = true;
    const bool ok =
        gn_photo_read(path, request, listener, &photo, error) && cutout_of(&photo.deep, cutout, error);
    *is_precise = photo.deep.needs_16_bits;
    free(photo.deep.samples);
    return ok;
}

/* OpenEXR's colours are premultiplied. */
static bool write_exr(const char *path, const gn_cutout *cutout, gn_error *error) {
    if (gn_cutout_is_opaque(cutout))
        return gn_map_write(path, &cutout->colour, error);
    const size_t count = count_of(&cutout->colour);
    float *samples = gn_alloc_dense(4 * count * sizeof *samples, error);
    for (size_t i = 0; samples && i < count; i++)
        for (size_t c = 0; c < 4; c++)
            samples[4 * i + c] = cutout->alpha.texels[i].x * (c < 3 ? cutout->colour.texels[i].raw[c] : 1);
    const gn_exr_picture picture = {.width = cutout->colour.width,
                                    .height = cutout->colour.height,
                                    .channel_count = 4,
                                    .samples = samples,
                                    .pixel_stride = 4 * sizeof *samples,
                                    .channel_stride = sizeof *samples};
    const bool ok = samples && gn_openexr_write(path, &picture, error);
    free(samples);
    return ok;
}

static uint16_t code_of(float value) {
    return (uint16_t)lroundf(UINT16_MAX * glm_clamp_zo(value));
}

static bool write_codes(const char *path, const gn_cutout *cutout, bool in_16_bits, bool with_alpha,
                        gn_error *error) {
    const size_t count = count_of(&cutout->colour);
    const gn_deep_image image = {.width = cutout->colour.width,
                                 .height = cutout->colour.height,
                                 .needs_16_bits = in_16_bits,
                                 .samples = gn_alloc_dense(4 * count * sizeof(uint16_t), error)};
    for (size_t i = 0; image.samples && i < count; i++) {
        const float alpha = gn_cutout_is_opaque(cutout) ? 1 : cutout->alpha.texels[i].x,
                    white_share = with_alpha ? 0 : 1 - alpha;
        for (size_t c = 0; c < 3; c++)
            image.samples[4 * i + 2 - c] =
                code_of(glm_lerp(glm_clamp_zo(cutout->colour.texels[i].raw[c]), 1, white_share));
        image.samples[4 * i + 3] = code_of(alpha);
    }
    const bool ok = image.samples && gn_deep_image_write(path, &image, with_alpha, error);
    free(image.samples);
    return ok;
}

bool gn_cutout_write(const char *path, const gn_cutout *cutout, bool is_precise, gn_listener listener,
                     gn_error *error) {
    if (gn_path_ends_with(path, ".exr"))
        return write_exr(path, cutout, error);
    const bool has_alpha = !gn_cutout_is_opaque(cutout), holds_alpha = gn_image_name_holds_alpha(path),
               holds_16_bits = gn_image_name_holds_16_bits(path);
    if (!write_codes(path, cutout, is_precise && holds_16_bits, has_alpha && holds_alpha, error))
        return false;
    if (has_alpha && !holds_alpha)
        gn_tell(listener, "%s: this format has no alpha, so the picture is laid over white; a .png keeps it",
                path);
    if (is_precise && !holds_16_bits)
        gn_tell(listener, "%s: this format has only 8 bits, and the input has more; a .png keeps 16", path);
    return true;
}
