/* Converts text, as editors save it, into the one form that the parsers see. Thread-safe. */
#pragma once

#include "io/file.h"

/* Rewrites UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as plain UTF-8 with LF line ends.
 * Bytes of other 8-bit encodings pass through. The data may be reallocated, and the caller frees it even
 * after failure. */
bool gn_text_normalise(gn_bytes *text, gn_error *error);

/* Reads a file of up to `max_size` bytes, and normalises it. The caller frees the data. Failure leaves `text`
 * zeroed. */
bool gn_text_read(const char *path, size_t max_size, gn_bytes *text, gn_error *error);

/* Copies a name as UTF-8, cut to fit `size` bytes with its NUL. A name that is not valid UTF-8 is taken to be
 * in Windows-1252. */
void gn_text_to_utf8(const char *name, char *copy, size_t size);
