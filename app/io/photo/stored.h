/* A photo as its file stores it, and the readers of each format. No reader lets its library print anything.
 * Threads may read separate photos. */
#pragma once

#include "core/image.h"
#include "io/photo/exif.h"
#include "io/photo/format.h"
#include "io/photo/orientation.h"

/* A colour space by the code points of ITU-T H.273. A value of 0 says nothing. */
typedef struct {
    int primaries, transfer;
} gn_colour_codes;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const uint8_t *file; /* Borrowed content of the file. */
    size_t file_size;
    gn_photo_format format;
    int max_side;

    int width, height;
    int sample_size; /* Bytes in a sample: 1, or 2 in the processor's byte order. */
    /* Four samples for each pixel: red, green, blue and alpha, or else the amounts of cyan, magenta, yellow
     * and black ink. Grey is repeated in the first three. */
    uint8_t *samples;
    bool is_cmyk, is_premultiplied;

    uint8_t *profile; /* An ICC profile, or NULL. It overrides `codes`. */
    size_t profile_size;
    bool has_lost_profile; /* The file has a profile that could not be extracted. */
    gn_colour_codes codes;
    gn_exif exif;
    gn_orientation orientation; /* This makes the picture upright. */
} gn_stored_photo;

/* Each reader fills in the photo, which the caller frees even after failure. */
bool gn_read_jpeg(gn_stored_photo *photo, gn_error *error);
bool gn_read_png(gn_stored_photo *photo, gn_error *error);
bool gn_read_webp(gn_stored_photo *photo, gn_error *error);
bool gn_read_tiff(gn_stored_photo *photo, gn_error *error);
bool gn_read_heif(gn_stored_photo *photo, gn_error *error);
bool gn_read_bmp(gn_stored_photo *photo, gn_error *error);
bool gn_read_netpbm(gn_stored_photo *photo, gn_error *error);
bool gn_read_with_opencv(gn_stored_photo *photo, gn_error *error);

void gn_stored_photo_free(gn_stored_photo *photo);

/* Fails if a side is empty or over the photo's limit. */
bool gn_stored_photo_check_size(const gn_stored_photo *photo, int64_t width, int64_t height, gn_error *error);

/* Checks the size, and allocates zeroed samples. */
bool gn_stored_photo_alloc(gn_stored_photo *photo, int64_t width, int64_t height, int sample_size,
                           gn_error *error);

/* Copies an ICC profile into the photo. An empty one is ignored. */
bool gn_stored_photo_keep_profile(gn_stored_photo *photo, const void *profile, size_t size, gn_error *error);

/* Takes the tags and the orientation from an EXIF block. */
void gn_stored_photo_take_exif(gn_stored_photo *photo, const uint8_t *block, size_t size);

/* Says that the file is truncated, or else that it is damaged. */
void gn_stored_photo_blame(const gn_stored_photo *photo, bool is_truncated, gn_error *error);
#define gn_fail_broken(photo, is_truncated, error) \
    (gn_stored_photo_blame(photo, is_truncated, error), gn_false())

static inline uint8_t *gn_stored_row(const gn_stored_photo *photo, int y) {
    return photo->samples + (size_t)y * (size_t)photo->width * 4 * (size_t)photo->sample_size;
}

/* These read and write the sample with an index on a scale of 0 to 65535, whatever its size. */
static inline unsigned gn_stored_sample(const gn_stored_photo *photo, size_t index) {
    return photo->sample_size == 1 ? 257u * photo->samples[index] : ((const uint16_t *)photo->samples)[index];
}

static inline uint8_t gn_8_bits_of_16(unsigned value) {
    return (uint8_t)((value + 128) / 257);
}

static inline void gn_set_stored_sample(const gn_stored_photo *photo, size_t index, unsigned value) {
    if (photo->sample_size == 1)
        photo->samples[index] = gn_8_bits_of_16(value);
    else
        ((uint16_t *)photo->samples)[index] = (uint16_t)value;
}
