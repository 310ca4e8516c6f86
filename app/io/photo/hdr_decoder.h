/* Converts high-dynamic-range video, which phones film by default, to what an ordinary camera would have
 * given: BT.709's primaries and gamma 2.2. There is no tone mapping, since the probe must be read in linear
 * light, so highlights clip. A decoder is read-only once made, so threads may share it. */
#pragma once

#include <libavutil/pixfmt.h>

#include "core/image.h"

/* The linear value that BT.2408's diffuse white maps to. It keeps white paper short of clipping. */
#define GN_HDR_WHITE 0.75f

enum { GN_HDR_LEVELS = 1 << 12, GN_HDR_ROOTS = 1 << 10 };

typedef struct {
    bool wide_gamut;                 /* Whether the source's primaries are taken as BT.2020's. */
    float linear[GN_HDR_LEVELS + 1]; /* Linear light of each 12-bit signal level. */
    uint8_t coded[GN_HDR_ROOTS + 1]; /* 8-bit codes, indexed by the square root of linear light. */
} gn_hdr_decoder;

/* Returns whether a transfer function is HLG or PQ. */
bool gn_is_hdr(enum AVColorTransferCharacteristic transfer);

void gn_hdr_decoder_init(gn_hdr_decoder *decoder, enum AVColorTransferCharacteristic transfer,
                         enum AVColorPrimaries primaries);

/* Converts `count` pixels of 16-bit red, green and blue to a gn_image's opaque pixels. */
void gn_hdr_decode_row(const gn_hdr_decoder *decoder, const uint16_t *rgb, int count, uint8_t *bgra);
