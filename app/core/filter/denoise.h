/* Edge-preserving denoising that is steered by the Hessian (section 5.1 of the paper in core/filter/terms.h).
 * An elongated Gaussian lies along the direction in which the picture curves least, and shrinks as the
 * curvature grows. The derivatives and the smoothing are both decomposed kernels. Thread-safe. */
#pragma once

#include "core/filter/cutout.h"
#include "core/filter/terms.h"
#include "core/rect.h"

/* The decomposed kernels. A denoiser is a plain value that needs no freeing, and threads may share it. */
typedef struct {
    gn_terms xx, xy, smoothing;
} gn_denoiser;

typedef struct {
    float noise;    /* Standard deviation of the noise. Curvature that such noise could not cause is kept. */
    float scale_px; /* Scale at which curvature is measured, which also sets the size of the smoothing. */
} gn_denoise_settings;

/* The default of `scale_px`, and its limits. */
#define GN_DENOISE_SCALE_PX 1.2f
#define GN_MIN_DENOISE_SCALE_PX 0.8f
#define GN_MAX_DENOISE_SCALE_PX 8.0f

bool gn_denoiser_init(gn_denoiser *denoiser, gn_error *error);

/* Returns the standard deviation of one channel's noise, or 0 if the picture is too small or has none. */
float gn_estimate_noise(const gn_map *picture);

/* Works like gn_estimate_noise, on the visible part of a cutout. */
float gn_estimate_visible_noise(const gn_cutout *cutout);

/* Denoises a rectangle into `result`, which is a separate map of the picture's size. The time is proportional
 * to the rectangle's area. Fails if it is cancelled, or memory runs out. */
bool gn_denoise(const gn_denoiser *denoiser, const gn_map *picture, gn_denoise_settings settings,
                gn_rect part, gn_progress progress, const gn_map *result, gn_error *error);
