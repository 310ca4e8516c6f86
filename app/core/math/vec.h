/* Vectors and matrices: cglm's struct interface, and the few operations that it lacks. Matrices are
 * column-major. All are plain values, so any thread may use them. */
#pragma once

#include <math.h>

/* Only the headers in use are included, since the whole of cglm is slow to parse. */
#include <cglm/struct/affine.h>
#include <cglm/struct/mat3.h>
#include <cglm/struct/mat4.h>
#include <cglm/struct/vec2.h>
#include <cglm/struct/vec3.h>
#include <cglm/struct/vec4.h>

static inline vec2s gn_vec2(float x, float y) {
    return (vec2s){{x, y}};
}

static inline vec3s gn_vec3(float x, float y, float z) {
    return (vec3s){{x, y, z}};
}

static inline vec3s gn_grey(float value) {
    return gn_vec3(value, value, value);
}

static inline vec2s gn_xy(vec3s v) {
    return gn_vec2(v.x, v.y);
}

/* Returns origin + t * direction. */
static inline vec3s gn_along(vec3s origin, vec3s direction, float t) {
    return gn_vec3(origin.x + t * direction.x, origin.y + t * direction.y, origin.z + t * direction.z);
}

static inline float gn_largest_difference(vec3s a, vec3s b) {
    return glms_vec3_max(glms_vec3_abs(glms_vec3_sub(a, b)));
}

static inline float gn_mean3(vec3s v) {
    return (v.x + v.y + v.z) / 3;
}

static inline bool gn_all_finite(const float *values, size_t count) {
    bool finite = true;
    for (size_t i = 0; i < count; i++)
        finite &= isfinite(values[i]) != 0;
    return finite;
}

static inline bool gn_finite3(vec3s v) {
    return isfinite(v.x) && isfinite(v.y) && isfinite(v.z);
}

/* Clamps each component to [0, 1]. NaN becomes 0. */
static inline vec3s gn_saturate(vec3s v) {
    return gn_vec3(fminf(fmaxf(v.x, 0), 1), fminf(fmaxf(v.y, 0), 1), fminf(fmaxf(v.z, 0), 1));
}

static inline float gn_cross2(vec2s a, vec2s b) {
    return a.x * b.y - a.y * b.x;
}

/* Normalises a vector, and returns zero for a zero vector. Newer cglm's own function also returns zero for
 * any vector below a fixed length. */
static inline vec3s gn_unit(vec3s v) {
    float length = glms_vec3_norm(v);
    return length > 0 ? glms_vec3_divs(v, length) : gn_grey(0);
}

static inline int gn_min(int a, int b) {
    return a < b ? a : b;
}

static inline int gn_max(int a, int b) {
    return a > b ? a : b;
}

static inline int gn_clamp(int value, int low, int high) {
    return gn_min(gn_max(value, low), high);
}

/* Returns a rotation that is anticlockwise as seen from +Z. */
static inline mat3s gn_turn_about_z(float degrees) {
    float c = cosf(glm_rad(degrees)), s = sinf(glm_rad(degrees));
    return (mat3s){{{c, s, 0}, {-s, c, 0}, {0, 0, 1}}};
}

/* Returns a rotation whose third column is the unit vector `n` (Duff et al., "Building an Orthonormal Basis,
 * Revisited"). */
static inline mat3s gn_frame_around(vec3s n) {
    float sign = copysignf(1, n.z), a = -1 / (sign + n.z), b = n.x * n.y * a;
    return (mat3s){{{1 + sign * n.x * n.x * a, sign * b, -sign * n.x},
                    {b, sign + n.y * n.y * a, -n.y},
                    {n.x, n.y, n.z}}};
}

/* An axis-aligned box, which is empty while min > max. */
typedef struct {
    vec3s min, max;
} gn_box;

static inline gn_box gn_box_empty(void) {
    return (gn_box){gn_grey(INFINITY), gn_grey(-INFINITY)};
}

static inline gn_box gn_box_with(gn_box box, vec3s point) {
    return (gn_box){glms_vec3_minv(box.min, point), glms_vec3_maxv(box.max, point)};
}

static inline vec3s gn_box_size(gn_box box) {
    return glms_vec3_sub(box.max, box.min);
}

static inline vec3s gn_box_centre(gn_box box) {
    return glms_vec3_center(box.min, box.max);
}
