/* Isotropic filter decomposition of pictures (Soler, Bagher and Nowrouzezahrai, "Efficient Filtering with
 * Isotropic Filter Decomposition", section 4.1). A kernel is a sum of displaced round Gaussians. Turning or
 * scaling it only moves them, so it costs one look-up a term in pictures that were blurred beforehand. */
#pragma once

#include "core/math/map.h"
#include "core/threads.h"

enum { GN_MAX_KERNEL_TERMS = 1000, GN_DEFAULT_TERMS = 200, GN_MAX_KERNEL_SIDE = 2048 };

/* shaders/gl/image_ifd.glsl reads this as a vec4. */
typedef struct {
    vec2s offset_px; /* right and down, from the pixel that is being filtered */
    float variance;  /* in square pixels; 0 is a single pixel */
    float weight;
} gn_kernel_term;

typedef struct {
    int count;
    gn_kernel_term terms[GN_MAX_KERNEL_TERMS]; /* by rising variance */
} gn_terms;

/* Reading between pixels blurs by this much, on average. */
#define GN_BILINEAR_VARIANCE (1.0f / 6)

/* Fits at most `count` terms to the mean of a kernel's channels, and keeps its sum. Its anchor is at half its
 * size, rounded down. `misfit`, which may be NULL, gets the root of the squared error over the kernel's. */
bool gn_decompose(const gn_map *kernel, int count, gn_progress progress, gn_terms *terms, float *misfit,
                  gn_error *error);

/* How a kernel lies at a pixel. */
typedef struct {
    vec2s x_axis, y_axis; /* where the offsets (1, 0) and (0, 1) go */
    float scale;          /* of the Gaussians */
} gn_kernel_pose;

/* Anticlockwise, as the picture is seen. */
static inline gn_kernel_pose gn_kernel_pose_of(float turn_deg, float scale) {
    float c = scale * cosf(glm_rad(turn_deg)), s = scale * sinf(glm_rad(turn_deg));
    return (gn_kernel_pose){gn_vec2(c, -s), gn_vec2(s, c), scale};
}

static inline vec2s gn_posed_offset(const gn_kernel_pose *pose, vec2s offset_px) {
    return gn_vec2(pose->x_axis.x * offset_px.x + pose->y_axis.x * offset_px.y,
                   pose->x_axis.y * offset_px.x + pose->y_axis.y * offset_px.y);
}

/* If that takes terms off the pixels' centres, they shrink by what reading there will add. */
void gn_terms_pose(gn_terms *terms, gn_kernel_pose pose);

/* Of a Gaussian blur: the matrix [xx xy; xy yy], in square pixels. */
typedef struct {
    float xx, xy, yy;
} gn_blur;

static inline gn_blur gn_round_blur(float variance) {
    return (gn_blur){variance, 0, variance};
}

/* a + times * b */
static inline gn_blur gn_blur_plus(gn_blur a, gn_blur b, float times) {
    return (gn_blur){a.xx + times * b.xx, a.xy + times * b.xy, a.yy + times * b.yy};
}

/* What must be added to a round blur of this variance to make it up, in the directions where anything must.
 */
gn_blur gn_blur_beyond(gn_blur blur, float variance);

/* A symmetric matrix's eigenvalues, and the unit vector of the larger. */
typedef struct {
    float major, minor;
    vec2s along;
} gn_axes;

static inline gn_axes gn_axes_of(float xx, float xy, float yy) {
    float mean = (xx + yy) / 2, half = (xx - yy) / 2, radius = sqrtf(half * half + xy * xy);
    vec2s along = half > 0 ? gn_vec2(radius + half, xy) : gn_vec2(xy, radius - half);
    float length = sqrtf(along.x * along.x + along.y * along.y);
    return (gn_axes){mean + radius, mean - radius,
                     length > 0 ? gn_vec2(along.x / length, along.y / length) : gn_vec2(1, 0)};
}

/* The terms of a camera's blur need no fit: a round Gaussian for the lens, drawn evenly along a streak for
 * the shutter. They have this covariance, without any negative part.  */
void gn_terms_of_blur(gn_blur blur, gn_terms *terms);

static inline bool gn_terms_do_nothing(const gn_terms *terms) {
    return terms->count == 1 && terms->terms->variance == 0 && terms->terms->weight == 1 &&
           glms_vec2_norm2(terms->terms->offset_px) == 0;
}

/* Beyond this distance, the terms take in next to nothing. */
int gn_terms_reach_px(const gn_terms *terms);
