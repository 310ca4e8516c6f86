/* Smoothing that is steered by the Hessian (section 5.1 of the paper in core/filter/terms.h): a long
 * Gaussian, laid along the way in which the picture bends least, and made smaller the more it bends. Both the
 * derivatives and the smoothing are decomposed kernels. Thread-safe. */
#pragma once

#include "core/filter/terms.h"
#include "core/rect.h"

typedef struct {
    gn_terms xx, xy, smoothing;
} gn_denoiser;

typedef struct {
    float noise;    /* its standard deviation; any bend that it could not have made is kept */
    float scale_px; /* at which the picture's bends are measured; also the size of the smoothing */
} gn_denoise_settings;

#define GN_DENOISE_SCALE_PX 1.2f
#define GN_MIN_DENOISE_SCALE_PX 0.8f
#define GN_MAX_DENOISE_SCALE_PX 8.0f

bool gn_denoiser_init(gn_denoiser *denoiser, gn_error *error);

/* The standard deviation of one channel's noise. */
float gn_estimate_noise(const gn_map *picture);

/* Writes a part of `result`, which is another map of the picture's size. The time goes by the part's size. */
bool gn_denoise(const gn_denoiser *denoiser, const gn_map *picture, gn_denoise_settings settings,
                gn_rect part, gn_progress progress, const gn_map *result, gn_error *error);
