/* Reads the small arrays of an archive that numpy.savez or savez_compressed wrote. Nothing is ever
 * unpickled. Thread-safe. */
#pragma once

#include <cJSON.h>

#include "core/error.h"

enum { GN_MAX_NPZ_ARRAYS = 256, GN_MAX_NPZ_NUMBERS = 64 };

/* Returns an object with a field for each array: a flat list in row-major order, or a number for an array of
 * no dimensions. An array that is larger than the limit, or is not of numbers, becomes an empty string.
 * Returns NULL on failure, with a message that does not name the file. The caller frees the result with
 * cJSON_Delete. */
cJSON *gn_npz_read(const char *path, gn_error *error);
