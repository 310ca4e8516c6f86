/* Reads and writes pictures for filtering, with their transparency and their precision. The values of an
 * ordinary picture are its sRGB codes from 0 to 1, and those of an EXR or HDR file are as stored.
 * Thread-safe. */
#pragma once

#include "core/filter/cutout.h"
#include "io/photo/photo.h"

/* Reads a picture as `request` asks, apart from its `is_deep`. `is_precise` gets whether the file has more
 * than 8 bits a sample. The caller frees the cutout even after failure. */
bool gn_cutout_read(const char *path, gn_photo_request request, gn_listener listener, gn_cutout *cutout,
                    bool *is_precise, gn_error *error);

/* Writes OpenEXR if the name ends in .exr, and otherwise an ordinary picture, in 16 bits if `is_precise` is
 * set. A format that cannot hold those gets 8, one without alpha gets the picture laid over white, and the
 * listener is told of both. The file appears atomically. */
bool gn_cutout_write(const char *path, const gn_cutout *cutout, bool is_precise, gn_listener listener,
                     gn_error *error);
