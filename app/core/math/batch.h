/* Many vectors, laid out for loops that are to become vector code (core/vectorised.h). */
#pragma once

#include <stdint.h>
#include <string.h>

#include "core/math/vec.h"

enum { GN_BATCH = 256, GN_LANES = 16 };

typedef struct {
    float x[GN_BATCH], y[GN_BATCH], z[GN_BATCH];
} gn_batch_vectors;

static inline vec3s gn_batch_get(const gn_batch_vectors *batch, int i) {
    return gn_vec3(batch->x[i], batch->y[i], batch->z[i]);
}

static inline void gn_batch_set(gn_batch_vectors *batch, int i, vec3s value) {
    batch->x[i] = value.x;
    batch->y[i] = value.y;
    batch->z[i] = value.z;
}

/* `condition ? a : b` for a condition of 0 or 1. Compilers keep that one a branch if a side could raise an
 * exception. */
static inline float gn_choose(int condition, float a, float b) {
    uint32_t bits[2], mask = -(uint32_t)condition;
    memcpy(&bits[0], &a, sizeof a);
    memcpy(&bits[1], &b, sizeof b);
    bits[0] = (bits[0] & mask) | (bits[1] & ~mask);
    memcpy(&a, &bits[0], sizeof a);
    return a;
}

/* 2^x for x within 0.5 of 0, to 1e-5. It takes a float or a vector of them. */
#define GN_EXP2_NEAR_ZERO(x) (1 + (x) * (0.693121f + (x) * (0.240223f + (x) * (0.055922f + (x)*0.009666f))))

/* Adding this rounds a small float, and leaves the whole number in its low bits. */
#define GN_ROUNDER 0x1.8p23f

/* exp(-x) for x from 0 up, to 1e-5 of itself; and 0 once it is under 2^-40, since denormals are slow. */
static inline float gn_decay(float x) {
    float power = x * GLM_LOG2Ef, rounded = power + GN_ROUNDER, rest = rounded - GN_ROUNDER - power,
          result = GN_EXP2_NEAR_ZERO(rest);
    uint32_t bits, whole;
    memcpy(&bits, &result, sizeof bits);
    memcpy(&whole, &rounded, sizeof whole);
    bits -= whole << 23;
    memcpy(&result, &bits, sizeof bits);
    return gn_choose(power < 40, result, 0);
}
