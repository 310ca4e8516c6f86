#include "io/photo/photo.h"

#include "core/math/vec.h"
#include "core/threads.h"
#include "io/photo/colour.h"

/* Pixels are copied in squares of this side, so that a sideways copy stays in the cache. */
enum { BLOCK = 32 };

typedef struct {
    const gn_stored_photo *from;
    const gn_photo *to;
    int width, height;              /* Size of the upright picture. */
    ptrdiff_t origin, across, down; /* The stored pixel of its top left corner, and the steps from there. */
} upright_copy;

static ptrdiff_t stored_pixel_of(const upright_copy *copy, float x, float y) {
    float pixel[] = {x, y};
    gn_orient_pixel(gn_orientation_inverse(copy->from->orientation), copy->width, copy->height, pixel);
    return (ptrdiff_t)pixel[1] * copy->from->width + (ptrdiff_t)pixel[0];
}

static void copy_run(const upright_copy *copy, int left, int right, int y) {
    const gn_stored_photo from = *copy->from;
    const gn_photo *to = copy->to;
    const ptrdiff_t step = 4 * copy->across;
    ptrdiff_t at = 4 * (copy->origin + y * copy->down) + left * step;
    if (to->deep.samples) {
        uint16_t *pixel = to->deep.samples + 4 * ((size_t)y * (size_t)copy->width + (size_t)left);
        for (int x = left; x < right; x++, at += step, pixel += 4)
            for (int c = 0; c < 4; c++)
                pixel[c < 3 ? 2 - c : c] = (uint16_t)gn_stored_sample(&from, (size_t)(at + c));
        return;
    }
    uint8_t *pixel = gn_image_at(&to->image, left, y);
    for (int x = left; x < right; x++, at += step, pixel += 4) {
        for (int c = 0; c < 3; c++)
            pixel[2 - c] = gn_8_bits_of_16(gn_stored_sample(&from, (size_t)(at + c)));
        pixel[3] = UINT8_MAX;
    }
}

static void copy_band(void *context, int band) {
    const upright_copy *copy = context;
    for (int left = 0; left < copy->width; left += BLOCK)
        for (int y = band * BLOCK; y < gn_min((band + 1) * BLOCK, copy->height); y++)
            copy_run(copy, left, gn_min(left + BLOCK, copy->width), y);
}

static bool copy_upright(const gn_stored_photo *stored, bool is_deep, gn_photo *photo, gn_error *error) {
    upright_copy copy = {.from = stored, .to = photo, .width = stored->width, .height = stored->height};
    gn_orient_size(stored->orientation, &copy.width, &copy.height);
    copy.origin = stored_pixel_of(&copy, 0, 0);
    copy.across = stored_pixel_of(&copy, 1, 0) - copy.origin;
    copy.down = stored_pixel_of(&copy, 0, 1) - copy.origin;
    if (is_deep)
        photo->deep =
            (gn_deep_image){.width = copy.width,
                            .height = copy.height,
                            .needs_16_bits = stored->sample_size > 1,
                            .samples = gn_alloc_dense(
                                (size_t)copy.width * (size_t)copy.height * 4 * sizeof(uint16_t), error)};
    if (is_deep ? !photo->deep.samples : !gn_image_alloc(&photo->image, copy.width, copy.height, error))
        return false;
    gn_parallel_for((copy.height + BLOCK - 1) / BLOCK, copy_band, &copy, (gn_progress){0});
    return true;
}

bool gn_photo_decode(const void *data, size_t size, gn_photo_request request, gn_photo *photo,
                     gn_error *error) {
    static bool (*const READERS[])(gn_stored_photo *, gn_error *) = {
        [GN_PHOTO_OTHER] = gn_read_with_opencv, [GN_PHOTO_JPEG] = gn_read_jpeg,
        [GN_PHOTO_PNG] = gn_read_png,           [GN_PHOTO_WEBP] = gn_read_webp,
        [GN_PHOTO_TIFF] = gn_read_tiff,         [GN_PHOTO_HEIC] = gn_read_heif,
        [GN_PHOTO_AVIF] = gn_read_heif,         [GN_PHOTO_BMP] = gn_read_bmp,
        [GN_PHOTO_NETPBM] = gn_read_netpbm};
    *photo = (gn_photo){0};
    gn_stored_photo stored = {.file = data,
                              .file_size = size,
                              .format = gn_photo_format_of(data, size),
                              .max_side = request.max_side ? request.max_side : GN_IMAGE_MAX_SIDE};
    bool ok = READERS[stored.format](&stored, error);
    if (ok) {
        gn_stored_photo_to_srgb(&stored, !request.is_data, &photo->warning);
        photo->facts =
            (gn_shot_facts){.orientation = stored.orientation,
                            .focal_px = gn_exif_focal_px(&stored.exif, stored.width, stored.height)};
        ok = copy_upright(&stored, request.is_deep, photo, error);
    }
    gn_stored_photo_free(&stored);
    return ok;
}
