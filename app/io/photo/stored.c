#include "io/photo/stored.h"

#include <stdlib.h>

void gn_stored_photo_free(gn_stored_photo *photo) {
    free(photo->samples);
    free(photo->profile);
    photo->samples = photo->profile = NULL;
}

bool gn_stored_photo_check_size(const gn_stored_photo *photo, int64_t width, int64_t height,
                                gn_error *error) {
    if (width < 1 || height < 1)
        return gn_fail_broken(photo, false, error);
    return (width <= photo->max_side && height <= photo->max_side) ||
           gn_fail(error,
                   "the picture is outside the limit of %d pixels a side, at %lld x %lld; scale it down",
                   photo->max_side, (long long)width, (long long)height);
}

bool gn_stored_photo_alloc(gn_stored_photo *photo, int64_t width, int64_t height, int sample_size,
                           gn_error *error) {
    if (!gn_stored_photo_check_size(photo, width, height, error))
        return false;
    photo->width = (int)width;
    photo->height = (int)height;
    photo->sample_size = sample_size;
    photo->samples = gn_alloc_dense((size_t)(width * height) * 4 * (size_t)sample_size, error);
    return photo->samples != NULL;
}

bool gn_stored_photo_keep_profile(gn_stored_photo *photo, const void *profile, size_t size, gn_error *error) {
    photo->profile_size = size;
    return !size || (photo->profile = gn_duplicate(profile, size, 1, error)) != NULL;
}

void gn_stored_photo_take_exif(gn_stored_photo *photo, const uint8_t *block, size_t size) {
    photo->exif = gn_exif_parse(block, size);
    photo->orientation = gn_orientation_of_exif((int)fmin(photo->exif.orientation, UINT16_MAX));
}

void gn_stored_photo_blame(const gn_stored_photo *photo, bool is_truncated, gn_error *error) {
    const char *name = gn_photo_format_name(photo->format);
    if (is_truncated)
        gn_error_set(error, "the %s file is truncated: it is cut short after %zu bytes; copy it again", name,
                     photo->file_size);
    else
        gn_error_set(error, "the %s file is damaged", name);
}
