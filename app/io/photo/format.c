#include "io/photo/format.h"

#include <string.h>

#include "core/error.h"

gn_photo_format gn_photo_format_of(const void *data, size_t size) {
    static const struct {
        gn_photo_format format;
        size_t offset, length;
        const char *bytes;
    } SIGNATURES[] = {
        {GN_PHOTO_JPEG, 0, 3, "\xff\xd8\xff"},
        {GN_PHOTO_PNG, 0, 4, "\x89PNG"},
        {GN_PHOTO_WEBP, 8, 4, "WEBP"},
        {GN_PHOTO_TIFF, 0, 4, "II*\0"},
        {GN_PHOTO_TIFF, 0, 4, "MM\0*"},
        {GN_PHOTO_TIFF, 0, 4, "II+\0"},
        {GN_PHOTO_TIFF, 0, 4, "MM\0+"},
        {GN_PHOTO_HEIC, 4, 7, "ftyphei"},
        {GN_PHOTO_HEIC, 4, 7, "ftypmif"},
        {GN_PHOTO_AVIF, 4, 8, "ftypavif"},
        {GN_PHOTO_BMP, 0, 2, "BM"},
        {GN_PHOTO_NETPBM, 0, 2, "P2"},
        {GN_PHOTO_NETPBM, 0, 2, "P3"},
        {GN_PHOTO_NETPBM, 0, 2, "P5"},
        {GN_PHOTO_NETPBM, 0, 2, "P6"},
    };
    for (int i = 0; i < GN_COUNT(SIGNATURES); i++)
        if (size >= SIGNATURES[i].offset + SIGNATURES[i].length &&
            memcmp((const char *)data + SIGNATURES[i].offset, SIGNATURES[i].bytes, SIGNATURES[i].length) == 0)
            return SIGNATURES[i].format;
    return GN_PHOTO_OTHER;
}

const char *gn_photo_format_name(gn_photo_format format) {
    static const char *const NAMES[] = {
        [GN_PHOTO_OTHER] = "image", [GN_PHOTO_JPEG] = "JPEG", [GN_PHOTO_PNG] = "PNG",
        [GN_PHOTO_WEBP] = "WebP",   [GN_PHOTO_TIFF] = "TIFF", [GN_PHOTO_HEIC] = "HEIC",
        [GN_PHOTO_AVIF] = "AVIF",   [GN_PHOTO_BMP] = "BMP",   [GN_PHOTO_NETPBM] = "PPM or PGM"};
    return NAMES[format];
}
