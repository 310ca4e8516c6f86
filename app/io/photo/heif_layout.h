/* Reads from the boxes of a HEIC or AVIF file (ISO/IEC 23008-12) how its picture is to be cropped and turned.
 * libheif can do both, but only its later versions say what they did, and a calibration must turn with the
 * picture. Thread-safe. */
#pragma once

#include "core/rect.h"
#include "io/photo/stored.h"

typedef struct {
    gn_rect aperture;           /* The part of the coded picture that is shown. It is never empty. */
    gn_orientation orientation; /* This makes that part upright. */
} gn_heif_layout;

/* Returns whether the file ends before its description or its coded pictures do. */
bool gn_heif_is_truncated(const uint8_t *file, size_t size);

/* Applies the properties clap, irot and imir of an item whose coded picture has this size. One that makes no
 * sense is skipped. */
gn_heif_layout gn_heif_layout_of(const uint8_t *file, size_t size, uint32_t item, int width, int height);
