/* Adds to a PDF what cairo cannot write. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* Writes an incremental update that sets the viewer preference PrintScaling to None (ISO 32000-1,
 * sections 7.5.6 and 12.2). `pdf` is all that has been written to `stream` so far, and has a plain
 * cross-reference table. It may be the stream's own buffer. Returns false if the PDF is not laid out so, or
 * writing fails. */
bool gn_pdf_forbid_scaling(const char *pdf, size_t size, FILE *stream);
