/* Still images on disk. */
#pragma once

#include "core/image.h"

/* Whether the name ends as a still image's does: PNG, JPEG, WebP, BMP, TIFF, PPM or PGM. */
bool gn_is_image_name(const char *path);

/* A photo, turned as its EXIF tag says. Opaque. */
bool gn_image_read(const char *path, gn_image *image, gn_error *error);

/* Atomic; the format goes by the ending, and alpha is dropped. */
bool gn_image_write(const char *path, const gn_image *image, gn_error *error);

/* The same for a PNG, with alpha. */
bool gn_texture_write(const char *path, const gn_image *image, gn_error *error);
