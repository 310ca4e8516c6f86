/* Reads and writes still images, through the module "codecs" (io/module.h). Thread-safe. */
#pragma once

#include "io/photo/photo.h"

/* The endings of the formats that can be written, and of all that can be read, for use in initialisers. */
#define GN_IMAGE_ENDINGS ".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff", ".ppm", ".pgm"
#define GN_PHOTO_ENDINGS GN_IMAGE_ENDINGS, ".heic", ".heif", ".hif", ".avif"

/* These return whether the name has one of GN_IMAGE_ENDINGS, and one of GN_PHOTO_ENDINGS. */
bool gn_is_image_name(const char *path);
bool gn_is_photo_name(const char *path);

/* Returns whether a file starts as a JPEG, PNG, WebP, HEIC or AVIF does, whatever its name. */
bool gn_starts_like_photo(const char *path);

/* Reads a photo, upright and in sRGB. The listener hears of colours that were lost. The caller frees the
 * image after success. */
bool gn_photo_read(const char *path, gn_photo_request request, gn_listener listener, gn_photo *photo,
                   gn_error *error);

/* Works like gn_photo_read for a caller that wants only an opaque image. */
bool gn_image_read(const char *path, gn_image *image, gn_error *error);

/* Returns the bytes of a file with this ending, such as ".png", or NULL on failure. The caller frees them. */
void *gn_image_encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                      gn_error *error);

/* Writes an image atomically, without alpha, in the format that the name's ending gives. */
bool gn_image_write(const char *path, const gn_image *image, gn_error *error);

/* Works like gn_image_write, but keeps alpha. The name should end in .png. */
bool gn_texture_write(const char *path, const gn_image *image, gn_error *error);

/* These return whether the format that an image's name gives can hold alpha, and 16 bits a sample. */
bool gn_image_name_holds_alpha(const char *path);
bool gn_image_name_holds_16_bits(const char *path);

/* Works like gn_image_write, and keeps 16 bits if the image needs them. The format must be able to hold
 * those, and alpha if it is asked for. */
bool gn_deep_image_write(const char *path, const gn_deep_image *image, bool with_alpha, gn_error *error);
