/* Batches of vectors as structures of arrays, and branch-free arithmetic, for loops that are to become vector
 * code (core/vectorised.h). Thread-safe. */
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

/* Returns `condition ? a : b` without a branch, for a condition of 0 or 1. Compilers keep the plain operator
 * as a branch if either side could raise a floating-point exception. */
static inline float gn_select(int condition, float a, float b) {
    uint32_t bits[2], mask = -(uint32_t)condition;
    memcpy(&bits[0], &a, sizeof a);
    memcpy(&bits[1], &b, sizeof b);
    bits[0] = (bits[0] & mask) | (bits[1] & ~mask);
    memcpy(&a, &bits[0], sizeof a);
    return a;
}

/* Approximates 2^x to within 1e-5, for x from -0.5 to 0.5. It takes a float or a vector of floats. */
#define GN_EXP2_NEAR_ZERO(x) (1 + (x) * (0.693121f + (x) * (0.240223f + (x) * (0.055922f + (x)*0.009666f))))

/* Adding this constant rounds a small float to an integer, which is left in the low bits of the sum. */
#define GN_ROUNDER 0x1.8p23f

/* Returns exp(-x) for x >= 0, with a relative error of 1e-5. Results under 2^-40 become 0, since denormals
 * are slow. */
static inline float gn_exp_negative(float x) {
    float power = x * GLM_LOG2Ef, rounded = power + GN_ROUNDER, rest = rounded - GN_ROUNDER - power,
          result = GN_EXP2_NEAR_ZERO(rest);
    uint32_t bits, whole;
    memcpy(&bits, &result, sizeof bits);
    memcpy(&whole, &rounded, sizeof whole);
    bits -= whole << 23;
    memcpy(&result, &bits, sizeof bits);
    return gn_select(power < 40, result, 0);
}
