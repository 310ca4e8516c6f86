/* Decodes and encodes still images (see also io/photo/photo.h): the table of the module "codecs"
 * (io/module.h). Each decoder allocates its result, which the caller frees. Thread-safe. */
#pragma once

#include "io/photo/photo.h"

typedef struct {
    /* This is gn_photo_decode. */
    bool (*decode_photo)(const void *data, size_t size, gn_photo_request request, gn_photo *photo,
                         gn_error *error);

    /* Decodes a texture. Keeps alpha, ignores EXIF rotation, and shrinks each side to at most `max_side`
     * pixels. */
    bool (*decode_texture)(const void *data, size_t size, int max_side, gn_image *image, gn_error *error);

    /* Returns the bytes of a file with this ending (such as ".png"), or NULL on failure. The caller frees
     * them. */
    void *(*encode)(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                    gn_error *error);

    /* Works like `encode`, and keeps 16 bits if the image needs them. */
    void *(*encode_deep)(const gn_deep_image *image, const char *ending, bool with_alpha, size_t *size,
                         gn_error *error);
} gn_cv_codecs;
