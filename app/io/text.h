/* Text as editors save it, turned into the one form that the parsers see. */
#pragma once

#include "io/file.h"

/* Rewrites UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as plain UTF-8 with LF line
 * ends. Bytes of other 8-bit encodings pass through. */
bool gn_text_normalise(gn_bytes *text, gn_error *error);

bool gn_text_read(const char *path, size_t max_size, gn_bytes *text, gn_error *error);
