/* Coding still images with OpenCV: the table of the module "codecs" (io/module.h). Thread-safe. */
#pragma once

#include "core/image.h"

struct gn_map;

typedef struct {
    /* Honours EXIF rotation, and drops alpha. */
    bool (*decode_photo)(const void *data, size_t size, gn_image *image, gn_error *error);

    /* Keeps alpha, ignores EXIF rotation, and shrinks the image to at most `max_side` pixels a side. */
    bool (*decode_texture)(const void *data, size_t size, int max_side, gn_image *image, gn_error *error);

    /* OpenEXR or Radiance HDR, with the values as they are. */
    bool (*decode_map)(const void *data, size_t size, struct gn_map *map, gn_error *error);

    /* The bytes of a file with this ending (".png"), or NULL. Free them. */
    void *(*encode)(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                    gn_error *error);
} gn_cv_codecs;
