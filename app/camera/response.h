/* The camera's response: how it turns light into 8-bit codes, and where it clips. Whatever decodes a frame,
 * encodes a colour for one, or asks whether a pixel is overexposed goes through this type, or through its
 * twin shaders/gl/response.glsl.
 *
 * Light is linear, with 1 where the sensor clips. A code runs from 0 to 255. A response is a plain value, so
 * threads may share it. */
#pragma once

#include <stdint.h>

#include "core/math/vec.h"

#define GN_DEFAULT_GAMMA 2.2f
#define GN_MIN_GAMMA 1.0f
#define GN_MAX_GAMMA 3.0f

typedef struct {
    float gamma;       /* The curve is a power law with this exponent. */
    float linear[256]; /* This table holds the light of each code. Read it with gn_response_decode. */
} gn_response;

gn_response gn_response_of_gamma(float gamma);

/* Chooses the gamma that the user gave, or else the calibrated one, or else the default. Zero means unknown.
 */
float gn_choose_gamma(float given, float calibrated);

bool gn_response_equal(const gn_response *a, const gn_response *b);

static inline float gn_response_decode(const gn_response *response, unsigned code) {
    return response->linear[code];
}

/* Returns the nearest code. Light beyond the range from 0 to 1 is clipped, and NaN is black. */
uint8_t gn_response_encode(const gn_response *response, float linear);

/* Noise and compression scatter a clipped area's codes below 255. How far depends on what was measured. */
typedef enum {
    GN_CLIP_PIXEL,          /* One pixel of a flat area, which only noise moves. */
    GN_CLIP_SAMPLE,         /* A mean of pixels, of which some may have clipped and some not. */
    GN_CLIP_PIXEL_NEAR_EDGE /* One pixel within reach of the ringing that JPEG and video add to an edge. */
} gn_clip_test;

/* Returns the lowest code that may stand for clipped light. */
int gn_response_clip_code(const gn_response *response, gn_clip_test test);

/* Returns the same limit as linear light. */
float gn_response_clip_level(const gn_response *response, gn_clip_test test);

/* Multiplying the light by g multiplies its code by a factor, which these weights give as a mix of g^(1/4),
 * g^(1/2) and g. That spares the desk's shader a call of pow(). For g from 0.02 to 3, the mix is within 0.007
 * of the true factor at gamma 2.2, and within 0.04 at gamma 1.3. */
vec3s gn_response_gain_weights(const gn_response *response);

/* Returns whether the squares of codes may stand in for linear light where colours are blended, which is much
 * quicker. They may if a pixel that is half black and half white then comes out within 8 codes. */
bool gn_response_blends_as_squares(const gn_response *response);
