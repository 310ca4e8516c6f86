/* Reads and writes still images, through the module "codecs" (io/module.h). Thread-safe. */
#pragma once

#include "core/image.h"

/* Returns whether the name ends as a still image's does: PNG, JPEG, WebP, BMP, TIFF, PPM or PGM. */
bool gn_is_image_name(const char *path);

/* Reads a photo as an opaque image, rotated as its EXIF tag says. The caller frees the image after
 * success. */
bool gn_image_read(const char *path, gn_image *image, gn_error *error);

/* Returns the bytes of a file with this ending, such as ".png", or NULL on failure. The caller frees them. */
void *gn_image_encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                      gn_error *error);

/* Writes an image atomically, without alpha, in the format that the name's ending gives. */
bool gn_image_write(const char *path, const gn_image *image, gn_error *error);

/* Works like gn_image_write, but keeps alpha. The name should end in .png. */
bool gn_texture_write(const char *path, const gn_image *image, gn_error *error);
