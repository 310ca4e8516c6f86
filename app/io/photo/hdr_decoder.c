#include "io/photo/hdr_decoder.h"

#include "core/math/vec.h"

/* The curves and their constants are those of ITU-R BT.2100. */
static float scene_light_of_hlg(float signal) {
    const float a = 0.17883277f, b = 0.28466892f, c = 0.55991073f;
    return signal <= 0.5f ? signal * signal / 3 : (expf((signal - c) / a) + b) / 12;
}

static float nits_of_pq(float signal) {
    const float m1 = 0.1593017578125f, m2 = 78.84375f, c1 = 0.8359375f, c2 = 18.8515625f, c3 = 18.6875f;
    float root = powf(signal, 1 / m2);
    return 1e4f * powf(fmaxf(root - c1, 0) / (c2 - c3 * root), 1 / m1);
}

bool gn_is_hdr(enum AVColorTransferCharacteristic transfer) {
    return transfer == AVCOL_TRC_ARIB_STD_B67 || transfer == AVCOL_TRC_SMPTE2084;
}

void gn_hdr_decoder_init(gn_hdr_decoder *decoder, enum AVColorTransferCharacteristic transfer,
                         enum AVColorPrimaries primaries) {
    const float white_signal = 0.75f, white_nits = 203, gamma = 2.2f;
    decoder->wide_gamut = primaries != AVCOL_PRI_BT709;
    for (int i = 0; i <= GN_HDR_LEVELS; i++) {
        float signal = (float)i / GN_HDR_LEVELS;
        decoder->linear[i] =
            GN_HDR_WHITE * (transfer == AVCOL_TRC_SMPTE2084
                                ? nits_of_pq(signal) / white_nits
                                : scene_light_of_hlg(signal) / scene_light_of_hlg(white_signal));
    }
    for (int i = 0; i <= GN_HDR_ROOTS; i++)
        decoder->coded[i] = (uint8_t)lroundf(255 * powf((float)i / GN_HDR_ROOTS, 2 / gamma));
}

void gn_hdr_decode_row(const gn_hdr_decoder *decoder, const uint16_t *rgb, int count, uint8_t *bgra) {
    const mat3s from_bt2020 = {{{1.6605f, -0.1246f, -0.0182f},
                                {-0.5876f, 1.1329f, -0.1006f},
                                {-0.0728f, -0.0083f, 1.1187f}}},
                to_bt709 = decoder->wide_gamut ? from_bt2020 : glms_mat3_identity();
    for (int x = 0; x < count; x++, rgb += 3, bgra += 4) {
        vec3s light;
        for (int c = 0; c < 3; c++)
            light.raw[c] = decoder->linear[(rgb[c] + 8) >> 4];
        light = gn_saturate(glms_mat3_mulv(to_bt709, light));
        for (int c = 0; c < 3; c++)
            bgra[2 - c] = decoder->coded[(int)(2 * GN_HDR_ROOTS * sqrtf(light.raw[c]) + 1) / 2];
        bgra[3] = 255;
    }
}
