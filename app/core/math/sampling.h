/* Seeded random numbers, low-discrepancy points, and their maps onto the sphere. A parameter `u` is a point
 * of the unit square. Use a gn_random from one thread at a time; the other functions are thread-safe. */
#pragma once

#include <stdint.h>

#include "core/math/vec.h"

/* The SplitMix64 generator (Steele, Lea and Flood). Any seed is good, and so are consecutive seeds. */
typedef struct {
    uint64_t state;
} gn_random;

static inline uint32_t gn_random_bits(gn_random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return (uint32_t)(z >> 32);
}

/* Returns random bits for a counter, by MurmurHash3's finaliser. */
static inline uint32_t gn_hash(uint32_t x) {
    x = (x ^ x >> 16) * 0x85ebca6bu;
    x = (x ^ x >> 13) * 0xc2b2ae35u;
    return x ^ x >> 16;
}

/* Maps the top 24 bits to a float in [0, 1). */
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

/* Returns a normal variate of mean 0 and variance 1, by the Box-Muller transform. */
static inline float gn_random_normal(gn_random *random) {
    const vec2s uniform = gn_random_point(random);
    return sqrtf(-2 * logf(1 - uniform.x)) * cosf(2 * GLM_PIf * uniform.y);
}

/* Returns a point of Sobol's (0, 2)-sequence, XOR-scrambled by two keys. The first 2^k points are stratified
 * for any k. */
static inline vec2s gn_sobol(uint32_t index, uint32_t key_x, uint32_t key_y) {
    for (uint32_t x = 1u << 31, y = x; index; index >>= 1, x >>= 1, y ^= y >> 1) {
        key_x ^= index & 1 ? x : 0;
        key_y ^= index & 1 ? y : 0;
    }
    return gn_vec2(gn_fraction(key_x), gn_fraction(key_y));
}

/* Writes gn_sobol's points for up to 256 consecutive indices from `first`, which is a multiple of 256. */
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

/* Returns the unit vector with this z, at an azimuth that is measured in whole turns from +X. */
static inline vec3s gn_direction_at(float z, float turns) {
    float radius = sqrtf(glm_max(0, 1 - z * z)), angle = 2 * GLM_PIf * turns;
    return gn_vec3(radius * cosf(angle), radius * sinf(angle), z);
}

/* Samples a direction with the density cos(theta) / pi about +Z. */
static inline vec3s gn_sample_cosine(vec2s u) {
    return gn_direction_at(sqrtf(1 - u.x), u.y);
}

/* Samples a direction uniformly within a cone about +Z. A `cos_limit` of -1 gives the whole sphere. */
static inline vec3s gn_sample_cone(vec2s u, float cos_limit) {
    return gn_direction_at(1 - u.x * (1 - cos_limit), u.y);
}

/* Returns one of the `count` points of a Fibonacci lattice, which cover the unit square evenly. */
static inline vec2s gn_lattice_point(int index, int count) {
    return gn_vec2(((float)index + 0.5f) / (float)count, gn_fraction((uint32_t)index * 0x9e3779b9u));
}

/* Returns one of the `count` directions of a Fibonacci spiral, which cover a cone about +Z evenly. */
static inline vec3s gn_spiral_direction(int index, int count, float cos_limit) {
    return gn_sample_cone(gn_lattice_point(index, count), cos_limit);
}

/* Returns a direction's octahedral coordinates: the sphere is unfolded onto the unit square, with +Z in the
 * middle. */
static inline vec2s gn_octahedral_uv(vec3s direction) {
    vec3s point = glms_vec3_divs(direction, fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z));
    vec2s flat = point.z >= 0 ? gn_xy(point)
                              : gn_vec2(copysignf(1 - fabsf(point.y), point.x),
                                        copysignf(1 - fabsf(point.x), point.y));
    return glms_vec2_scale(glms_vec2_adds(flat, 1), 0.5f);
}

/* Returns a direction's hemi-octahedral coordinates: the upper half of the octahedron, turned to fill the
 * unit square. The horizon is the square's border, and the map has no seam. */
static inline vec2s gn_sky_uv(vec3s direction) {
    float scale = 0.5f / (fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z));
    return gn_vec2(0.5f + scale * (direction.x + direction.y), 0.5f + scale * (direction.x - direction.y));
}

/* Inverts gn_sky_uv, for the upper hemisphere. */
static inline vec3s gn_sky_direction(vec2s uv) {
    float x = uv.x + uv.y - 1, y = uv.x - uv.y;
    return gn_unit(gn_vec3(x, y, fabsf(1 - fabsf(x) - fabsf(y))));
}

/* Returns the steradians for each unit of area in gn_sky_uv's square, at a unit direction. */
static inline float gn_sky_jacobian(vec3s direction) {
    float sum = fabsf(direction.x) + fabsf(direction.y) + fabsf(direction.z);
    return 2 * sum * sum * sum;
}

/* Samples a triangle uniformly, and returns barycentric weights. */
static inline vec3s gn_sample_triangle(vec2s u) {
    float root = sqrtf(u.x);
    return gn_vec3(1 - root, root * u.y, root * (1 - u.y));
}
