/* High-dynamic-range video, as phones film by default, brought to what an ordinary camera would have given:
 * BT.709's primaries and gamma 2.2. It stays linear in the scene's light, which the probe is read in, so
 * highlights clip. */
#pragma once

#include <libavutil/pixfmt.h>

#include "core/image.h"

/* Where BT.2408's diffuse white lands, in linear light. White paper then stays short of clipping. */
#define GN_HDR_WHITE 0.75f

enum { GN_HDR_LEVELS = 1 << 12, GN_HDR_ROOTS = 1 << 10 };

typedef struct {
    bool wide_gamut;
    float linear[GN_HDR_LEVELS + 1];
    uint8_t coded[GN_HDR_ROOTS + 1]; /* by the square root of linear light */
} gn_hdr_decoder;

/* HLG or PQ. */
bool gn_is_hdr(enum AVColorTransferCharacteristic transfer);

void gn_hdr_decoder_init(gn_hdr_decoder *decoder, enum AVColorTransferCharacteristic transfer,
                         enum AVColorPrimaries primaries);

/* From 16-bit red, green and blue to a gn_image's pixels. */
void gn_hdr_decode_row(const gn_hdr_decoder *decoder, const uint16_t *rgb, int count, uint8_t *bgra);
