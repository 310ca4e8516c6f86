/* Isotropic filter decomposition of pictures (Soler, Bagher and Nowrouzezahrai, "Efficient Filtering with
 * Isotropic Filter Decomposition", section 4.1). A kernel is a sum of displaced isotropic Gaussians, its
 * terms. Rotating or scaling the kernel only moves the terms, so each costs one look-up in pictures that were
 * blurred beforehand. The types are plain values, and the functions are thread-safe. */
#pragma once

#include "core/math/map.h"
#include "core/threads.h"

enum { GN_MAX_KERNEL_TERMS = 1000, GN_DEFAULT_TERMS = 200, GN_MAX_KERNEL_SIDE = 2048 };

/* One Gaussian of a kernel. shaders/gl/image_ifd.glsl reads this struct as a vec4. */
typedef struct {
    vec2s offset_px; /* Offset, right and down, from the pixel that is being filtered. */
    float variance;  /* Variance in square pixels. 0 means a single pixel. */
    float weight;
} gn_kernel_term;

typedef struct {
    int count;
    gn_kernel_term terms[GN_MAX_KERNEL_TERMS]; /* Terms in order of rising variance. */
} gn_terms;

/* The variance that bilinear interpolation adds on average, in square pixels. */
#define GN_BILINEAR_VARIANCE (1.0f / 6)

/* Fits at most `count` terms (up to GN_MAX_KERNEL_TERMS) to the mean of a kernel's channels, and keeps the
 * kernel's sum. The anchor is at half the kernel's size, rounded down. `relative_error`, which may be NULL,
 * gets the L2 norm of the error over that of the kernel. `progress` may cancel the fit, which then fails. */
bool gn_decompose(const gn_map *kernel, int count, gn_progress progress, gn_terms *terms,
                  float *relative_error, gn_error *error);

/* The rotation and scale of a kernel at one pixel. */
typedef struct {
    vec2s x_axis, y_axis; /* Images of the offsets (1, 0) and (0, 1). */
    float scale;          /* Factor of the Gaussians' standard deviations. */
} gn_kernel_pose;

/* Returns a pose whose rotation is anticlockwise as the picture is seen. */
static inline gn_kernel_pose gn_kernel_pose_of(float turn_deg, float scale) {
    float c = scale * cosf(glm_rad(turn_deg)), s = scale * sinf(glm_rad(turn_deg));
    return (gn_kernel_pose){.x_axis = gn_vec2(c, -s), .y_axis = gn_vec2(s, c), .scale = scale};
}

static inline vec2s gn_posed_offset(const gn_kernel_pose *pose, vec2s offset_px) {
    return gn_vec2(pose->x_axis.x * offset_px.x + pose->y_axis.x * offset_px.y,
                   pose->x_axis.y * offset_px.x + pose->y_axis.y * offset_px.y);
}

/* Applies a pose to the terms in place. If the pose takes any term off a pixel's centre, all variances shrink
 * by what bilinear interpolation will add. */
void gn_terms_pose(gn_terms *terms, gn_kernel_pose pose);

/* The covariance [xx xy; xy yy] of a Gaussian blur, in square pixels. */
typedef struct {
    float xx, xy, yy;
} gn_blur;

static inline gn_blur gn_isotropic_blur(float variance) {
    return (gn_blur){variance, 0, variance};
}

/* Returns a + times * b. */
static inline gn_blur gn_blur_plus(gn_blur a, gn_blur b, float times) {
    return (gn_blur){a.xx + times * b.xx, a.xy + times * b.xy, a.yy + times * b.yy};
}

/* Returns the blur to add to an isotropic blur of this variance in order to reach `blur`. The result is zero
 * along an axis where `blur` is the narrower. */
gn_blur gn_blur_beyond(gn_blur blur, float variance);

/* A symmetric 2 x 2 matrix's eigenvalues, and the unit eigenvector of the larger one. */
typedef struct {
    float major, minor;
    vec2s along;
} gn_axes;

static inline gn_axes gn_axes_of(float xx, float xy, float yy) {
    float mean = (xx + yy) / 2, half = (xx - yy) / 2, radius = sqrtf(half * half + xy * xy);
    vec2s along = half > 0 ? gn_vec2(radius + half, xy) : gn_vec2(xy, radius - half);
    float length = sqrtf(along.x * along.x + along.y * along.y);
    return (gn_axes){.major = mean + radius,
                     .minor = mean - radius,
                     .along = length > 0 ? gn_vec2(along.x / length, along.y / length) : gn_vec2(1, 0)};
}

enum { GN_MAX_STREAK_TERMS = 16 };

/* Writes terms with the covariance of a camera's blur, ignoring any negative eigenvalue. They need no fit: an
 * isotropic Gaussian for the lens is repeated evenly along a streak for the shutter. */
void gn_terms_of_blur(gn_blur blur, gn_terms *terms);

static inline bool gn_terms_are_identity(const gn_terms *terms) {
    return terms->count == 1 && terms->terms->variance == 0 && terms->terms->weight == 1 &&
           glms_vec2_norm2(terms->terms->offset_px) == 0;
}

/* Returns the distance beyond which the terms have negligible weight. */
int gn_terms_radius_px(const gn_terms *terms);
