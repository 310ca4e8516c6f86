/* Converts finite values to and from IEEE 754 half-precision floats, as OpenGL stores them. Thread-safe. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { GN_HALF_EXPONENT_BITS = 0x7c00 };

/* Rounds to nearest; saturates at 65504. The factor 2^-112 moves the exponent's bias from 127 to 15. */
static inline uint16_t gn_half_from_float(float value) {
    float rebiased = fminf(fabsf(value), 65504) * 0x1p-112f;
    uint32_t bits;
    memcpy(&bits, &rebiased, sizeof bits);
    return (uint16_t)((value < 0 ? 0x8000u : 0) | (bits + 0x1000u) >> 13);
}

static inline float gn_half_to_float(uint16_t half) {
    uint32_t bits = (half & 0x8000u) << 16 | (half & 0x7fffu) << 13;
    float rebiased;
    memcpy(&rebiased, &bits, sizeof bits);
    return rebiased * 0x1p112f;
}
