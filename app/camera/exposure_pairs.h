/* Learns a tone curve from pictures of one scene at two exposures (Mann, "Comparametric Equations", 2000).
 * Every point's light changes by the same factor, so the change in its code traces the curve. If the factor
 * is unknown, the pair tells the curve's shape but not its gamma. These functions keep no state. */
#pragma once

#include "camera/curve_evidence.h"
#include "core/image.h"
#include "core/math/vec.h"

enum { GN_TONE_SAMPLES = 768 };

/* The green codes of some points, from 0 to 1. A code is 0 where the point is unusable. */
typedef struct {
    float codes[GN_TONE_SAMPLES];
} gn_tone_samples;

/* Returns the mean code around a pixel, or 0 if the picture is not flat there, or is nearly black or clipped.
 */
float gn_sample_tone(const gn_image *image, vec2s pixel);

/* The second exposure over the first. */
typedef struct {
    float stops;
    float deviation_stops; /* A large standard deviation leaves the ratio free. */
} gn_exposure_ratio;

/* Writes the pair's evidence, linearised at the curve `around`. Returns false if the exposure hardly changed,
 * or if no such change explains the pair, because something moved or the light itself changed. */
bool gn_exposure_evidence(const gn_tone_samples *before, const gn_tone_samples *after,
                          gn_exposure_ratio ratio, gn_tone_curve around, gn_curve_evidence *evidence);
