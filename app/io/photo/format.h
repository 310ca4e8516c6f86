/* Tells a photo's format from its first bytes. Thread-safe. */
#pragma once

#include <stddef.h>

typedef enum {
    GN_PHOTO_OTHER,
    GN_PHOTO_JPEG,
    GN_PHOTO_PNG,
    GN_PHOTO_WEBP,
    GN_PHOTO_TIFF,
    GN_PHOTO_HEIC,
    GN_PHOTO_AVIF,
    GN_PHOTO_BMP,
    GN_PHOTO_NETPBM
} gn_photo_format;

enum { GN_PHOTO_SIGNATURE_SIZE = 12 }; /* So many bytes are enough to tell. */

gn_photo_format gn_photo_format_of(const void *data, size_t size);

/* Returns a static name for messages, such as "JPEG". */
const char *gn_photo_format_name(gn_photo_format format);
