/* Reads the primary picture of a HEIC or AVIF file with libheif, which also joins a grid's tiles. */
#include "io/photo/stored.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/intreadwrite.h>
#include <libheif/heif.h>

#include "io/photo/heif_layout.h"

static bool check(struct heif_error result, const gn_stored_photo *photo, gn_error *error) {
    if (result.code == heif_error_Ok)
        return true;
    const bool is_avif = photo->format == GN_PHOTO_AVIF;
    const char *name = gn_photo_format_name(photo->format);
    if (result.code == heif_error_Memory_allocation_error)
        return gn_fail(error, "the %s file needs too much memory to decode", name);
    if (result.code == heif_error_Plugin_loading_error ||
        (result.subcode == heif_suberror_Unsupported_codec &&
         !heif_have_decoder_for_format(is_avif ? heif_compression_AV1 : heif_compression_HEVC)))
        return gn_fail(error, "this system's libheif has no decoder for %s; install libheif-plugin-%s", name,
                       is_avif ? "dav1d" : "libde265");
    if (result.code == heif_error_Unsupported_feature || result.code == heif_error_Unsupported_filetype)
        return gn_fail(error, "is a kind of %s that this system's libheif cannot decode; save it as a JPEG",
                       name);
    return gn_fail_broken(photo, result.subcode == heif_suberror_End_of_data, error);
}

/* The block starts with the offset of its TIFF header. Its orientation only repeats the container's, which
 * alone counts. */
static void take_exif(const struct heif_image_handle *handle, gn_stored_photo *photo) {
    heif_item_id id = 0;
    if (heif_image_handle_get_list_of_metadata_block_IDs(handle, "Exif", &id, 1) < 1)
        return;
    const size_t size = heif_image_handle_get_metadata_size(handle, id);
    uint8_t *block = size > 4 ? gn_alloc(size, 1, NULL) : NULL;
    if (block && heif_image_handle_get_metadata(handle, id, block).code == heif_error_Ok &&
        AV_RB32(block) < size - 4)
        photo->exif = gn_exif_parse(block + 4 + AV_RB32(block), size - 4 - AV_RB32(block));
    free(block);
}

/* Where the container names no colour space, the coded picture may. */
static bool take_colour_space(const struct heif_image_handle *handle, const struct heif_image *image,
                              gn_stored_photo *photo, gn_error *error) {
    struct heif_color_profile_nclx *codes = NULL;
    if (heif_image_handle_get_nclx_color_profile(handle, &codes).code == heif_error_Ok ||
        heif_image_get_nclx_color_profile(image, &codes).code == heif_error_Ok) {
        photo->codes = (gn_colour_codes){.primaries = (int)codes->color_primaries,
                                         .transfer = (int)codes->transfer_characteristics};
        heif_nclx_color_profile_free(codes);
    }
    photo->profile_size = heif_image_handle_get_raw_color_profile_size(handle);
    return !photo->profile_size ||
           ((photo->profile = gn_alloc(photo->profile_size, 1, error)) &&
            check(heif_image_handle_get_raw_color_profile(handle, photo->profile), photo, error));
}

static bool take_samples(const struct heif_image *image, heif_item_id item, gn_stored_photo *photo,
                         gn_error *error) {
    const enum heif_channel all = heif_channel_interleaved;
    const enum heif_chroma chroma = heif_image_get_chroma_format(image);
    const int bits = heif_image_get_bits_per_pixel_range(image, all);
    int stride = 0;
    const uint8_t *plane = heif_image_get_plane_readonly(image, all, &stride);
    if (!plane || bits < 8 || bits > 16)
        return gn_fail_broken(photo, false, error);
    const gn_heif_layout layout =
        gn_heif_layout_of(photo->file, photo->file_size, item, heif_image_get_width(image, all),
                          heif_image_get_height(image, all));
    const gn_rect part = layout.aperture;
    const size_t size = chroma == heif_chroma_interleaved_RGBA ? 1 : 2,
                 channels = chroma == heif_chroma_interleaved_RRGGBB_BE ? 3 : 4;
    photo->orientation = layout.orientation;
    if (!gn_stored_photo_alloc(photo, part.right - part.left, part.bottom - part.top, (int)size, error))
        return false;
    const unsigned white = (1u << bits) - 1;
    const size_t row_samples = 4 * (size_t)photo->width;
    for (int y = 0; y < photo->height; y++) {
        const uint8_t *row =
            plane + (size_t)(part.top + y) * (size_t)stride + (size_t)part.left * channels * size;
        if (size == 1)
            memcpy(gn_stored_row(photo, y), row, row_samples);
        for (size_t i = 0; size == 2 && i < row_samples; i++) {
            const unsigned value = i % 4 < channels ? AV_RB16(row + 2 * (i / 4 * channels + i % 4)) : white;
            gn_set_stored_sample(photo, (size_t)y * row_samples + i,
                                 value >= white ? UINT16_MAX : (value * UINT16_MAX + white / 2) / white);
        }
    }
    return true;
}

static bool decode(const struct heif_image_handle *handle, heif_item_id item, gn_stored_photo *photo,
                   gn_error *error) {
    if (!gn_stored_photo_check_size(photo, heif_image_handle_get_width(handle),
                                    heif_image_handle_get_height(handle), error))
        return false;
    struct heif_decoding_options *options = heif_decoding_options_alloc();
    if (!options)
        return gn_fail(error, "out of memory");
    options->ignore_transformations = true;
    const enum heif_chroma chroma =
        heif_image_handle_get_luma_bits_per_pixel(handle) <= 8 ? heif_chroma_interleaved_RGBA
        : heif_image_handle_has_alpha_channel(handle)          ? heif_chroma_interleaved_RRGGBBAA_BE
                                                               : heif_chroma_interleaved_RRGGBB_BE;
    photo->is_premultiplied = heif_image_handle_is_premultiplied_alpha(handle);
    take_exif(handle, photo);
    struct heif_image *image = NULL;
    const bool ok =
        check(heif_decode_image(handle, &image, heif_colorspace_RGB, chroma, options), photo, error) &&
        take_colour_space(handle, image, photo, error) && take_samples(image, item, photo, error);
    if (image)
        heif_image_release(image);
    heif_decoding_options_free(options);
    return ok;
}

bool gn_read_heif(gn_stored_photo *photo, gn_error *error) {
    if (gn_heif_is_truncated(photo->file, photo->file_size))
        return gn_fail_broken(photo, true, error);
    heif_init(NULL); /* The first call loads the decoders, which stay loaded as this module does. */
    struct heif_context *context = heif_context_alloc();
    if (!context)
        return gn_fail(error, "out of memory");
    struct heif_image_handle *handle = NULL;
    heif_item_id item = 0;
    const bool ok =
        check(heif_context_read_from_memory_without_copy(context, photo->file, photo->file_size, NULL), photo,
              error) &&
        check(heif_context_get_primary_image_ID(context, &item), photo, error) &&
        check(heif_context_get_image_handle(context, item, &handle), photo, error) &&
        decode(handle, item, photo, error);
    if (handle)
        heif_image_handle_release(handle);
    heif_context_free(context);
    return ok;
}
