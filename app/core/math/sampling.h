/* Seeded random numbers, low-discrepancy points, and their maps onto the sphere. */
#pragma once

#include <stdint.h>

#include "core/math/vec.h"

/* SplitMix64 (Steele, Lea and Flood). Any seed is good, consecutive ones too. */
typedef struct {
    uint64_t state;
} gn_random;

static inline uint32_t gn_random_bits(gn_random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return (uint32_t)(z >> 32);
}

/* Random bits for a counter: MurmurHash3's last step. */
static inline uint32_t gn_hash(uint32_t x) {
    x = (x ^ x >> 16) * 0x85ebca6bu;
    x = (x ^ x >> 13) * 0xc2b2ae35u;
    return x ^ x >> 16;
}

/* In [0, 1). */
static inline float gn_fraction(uint32_t bits) {
    return (float)(int32_t)(bits >> 8) * 0x1p-24f;
}

static inline float gn_random_float(gn_random *random) {
    return gn_fraction(gn_random_bits(random));
}

static inline vec2s gn_random_point(gn_random *random) {
    float x = gn_random_float(random);
    return gn_vec2(x, gn_random_float(random));
}

/* Of mean 0 and variance 1, by Box and Muller. */
static inline float gn_random_normal(gn_random *random) {
    const vec2s even = gn_random_point(random);
    return sqrtf(-2 * logf(1 - even.x)) * cosf(2 * GLM_PIf * even.y);
}

/* Sobol's (0, 2)-sequence, its digits flipped by two keys. Any first 2^k points are stratified. */
static inline vec2s gn_sobol(uint32_t index, uint32_t key_x, uint32_t key_y) {
    for (uint32_t x = 1u << 31, y = x; index; index >>= 1, x >>= 1, y ^= y >> 1) {
        key_x ^= index & 1 ? x : 0;
        key_y ^= index & 1 ? y : 0;
    }
    return gn_vec2(gn_fraction(key_x), gn_fraction(key_y));
}

/* The same for a run of up to 256 points, from a multiple of 256 on. Each bit of the index doubles the
 * points. */
static inline void gn_sobol_run(uint32_t first, int count, uint32_t key_x, uint32_t key_y, float *xs,
                                float *ys) {
    uint32_t bits_x[256] = {key_x}, bits_y[256] = {key_y};
    for (uint32_t x = 1u << 31, y = x; first; first >>= 1, x >>= 1, y ^= y >> 1) {
        bits_x[0] ^= first & 1 ? x : 0;
        bits_y[0] ^= first & 1 ? y : 0;
    }
    for (uint32_t known = 1, x = 1u << 31, y = x; known < 256; known *= 2, x >>= 1, y ^= y >> 1)
        for (size_t i = 0; i < known; i++) {
            bits_x[known + i] = bits_x[i] ^ x;
            bits_y[known + i] = bits_y[i] ^ y;
        }
    for (int i = 0; i < count; i++) {
        xs[i] = gn_fraction(bits_x[i]);
        ys[i] = gn_fraction(bits_y[i]);
    }
}

static inline vec3s gn_direction_at(float z, float turns) {
    float radius = sqrtf(glm_max(0, 1 - z * z)), angle = 2 * GLM_PIf * turns;
    return gn_vec3(radius * cosf(angle), radius * sinf(angle), z);
}

/* Density cos(theta) / pi about +Z. */
static inline vec3s gn_sample_cosine(vec2s u) {
    return gn_direction_at(sqrtf(1 - u.x), u.y);
}

/* Uniform within a cone about +Z; a `cos_limit` of -1 gives the whole sphere. */
static inline vec3s gn_sample_cone(vec2s u, float cos_limit) {
    return gn_direction_at(1 - u.x * (1 - cos_limit), u.y);
}

/* One of `count` points that cover the unit square evenly, on Fibonacci's lattice. */
static inline vec2s gn_lattice_point(int index, int count) {
    return gn_vec2(((float)index + 0.5f) / (float)count, gn_fraction((uint32_t)index * 0x9e3779b9u));
}

/* The same over a cone, where they form a spiral. */
static inline vec3s gn_spiral_direction(int index, int count, float cos_limit) {
    return gn_sample_cone(gn_lattice_point(index, count), cos_limit);
}

/* The sphere as an octahedron, unfolded onto the unit square with +Z in the middle. */
static inline vec2s gn_octahedral_place(vec3s direction) {
    vec3s point = glms_vec3_divs(direction, fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z));
    vec2s flat = point.z >= 0 ? gn_xy(point)
                              : gn_vec2(copysignf(1 - fabsf(point.y), point.x),
                                        copysignf(1 - fabsf(point.x), point.y));
    return glms_vec2_scale(glms_vec2_adds(flat, 1), 0.5f);
}

/* The upper half of that octahedron, turned to fill the unit square. The horizon is its border, and it has no
 * cut: its four faces meet along the diagonals. */
static inline vec2s gn_sky_place(vec3s direction) {
    float scale = 0.5f / (fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z));
    return gn_vec2(0.5f + scale * (direction.x + direction.y), 0.5f + scale * (direction.x - direction.y));
}

static inline vec3s gn_sky_direction(vec2s place) {
    float x = place.x + place.y - 1, y = place.x - place.y;
    return gn_unit(gn_vec3(x, y, fabsf(1 - fabsf(x) - fabsf(y))));
}

/* The steradians in a unit of that square's area. */
static inline float gn_sky_stretch(vec3s direction) {
    float sum = fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z);
    return 2 * sum * sum * sum;
}

/* Uniform barycentric weights. */
static inline vec3s gn_sample_triangle(vec2s u) {
    float root = sqrtf(u.x);
    return gn_vec3(1 - root, root * u.y, root * (1 - u.y));
}
