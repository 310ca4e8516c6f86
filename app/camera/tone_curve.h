/* A camera's tone curve, which takes light from 0 to 1 to a code from 0 to 1. It applies three invertible
 * steps in turn: a shoulder, a power law with a toe, and an S-curve. With only a gamma it is a plain power
 * law. A curve is a plain value, and these functions keep no state. */
#pragma once

#include <stdbool.h>

#define GN_DEFAULT_GAMMA 2.2f
#define GN_MIN_GAMMA 1.0f
#define GN_MAX_GAMMA 3.0f

/* The other three parameters run from 0 to these limits. */
#define GN_MAX_TOE 0.1f
#define GN_MAX_CONTRAST 3.0f
#define GN_MAX_SHOULDER 15.0f

typedef struct {
    float gamma;    /* The exponent of the power law. It is 0 in a curve that is unknown. */
    float toe;      /* Light is offset by this much before the power, which makes the darkest tones linear. */
    float contrast; /* The S-curve's slope is sqrt(1 + contrast) at the middle code. */
    float shoulder; /* Light x is first compressed to x (1 + shoulder) / (1 + shoulder x), as Reinhard did. */
} gn_tone_curve;

static inline gn_tone_curve gn_curve_or_default(gn_tone_curve curve) {
    return curve.gamma > 0 ? curve : (gn_tone_curve){.gamma = GN_DEFAULT_GAMMA};
}

static inline bool gn_tone_curve_is_power(gn_tone_curve curve) {
    return curve.toe == 0 && curve.contrast == 0 && curve.shoulder == 0;
}

static inline bool gn_tone_curve_equal(gn_tone_curve a, gn_tone_curve b) {
    return a.gamma == b.gamma && a.toe == b.toe && a.contrast == b.contrast && a.shoulder == b.shoulder;
}

/* Both functions clamp their argument to the range from 0 to 1, and take NaN as 0. */
float gn_tone_curve_encode(gn_tone_curve curve, float light);
float gn_tone_curve_decode(gn_tone_curve curve, float code);

/* Returns the greatest difference between two curves, in 8-bit codes, from three stops below `white_code` up
 * to it. The curves are compared at exposures that give that code to the same surface. */
float gn_tone_curve_distance(gn_tone_curve a, gn_tone_curve b, float white_code);
