/* The camera's response: how it turns light into 8-bit codes, and where it clips. Whatever decodes a frame,
 * encodes a colour for one, or asks whether a pixel is overexposed goes through this type, or through its
 * twin shaders/gl/response.glsl.
 *
 * Light is linear, with 1 where the sensor clips. A code runs from 0 to 255. A response is a plain value, so
 * threads may share it. */
#pragma once

#include <stdint.h>

#include "camera/tone_curve.h"
#include "core/image.h"
#include "core/math/vec.h"

#define GN_MIN_SATURATION 0.5f
#define GN_MAX_SATURATION 2.0f

/* How a camera's exposure differs across the picture. Zeroed, it is even. */
typedef struct {
    float vignetting; /* The logarithm of the gain falls by this much from the centre to the corners. */
    /* Local tone mapping brightens dark regions: the gain is their broad brightness to minus this power. */
    float local_tone;
    float glare; /* This share of the picture's mean light veils all of it. */
} gn_unevenness;

static inline gn_unevenness gn_unevenness_lerp(gn_unevenness from, gn_unevenness to, float share) {
    return (gn_unevenness){.vignetting = glm_lerp(from.vignetting, to.vignetting, share),
                           .local_tone = glm_lerp(from.local_tone, to.local_tone, share),
                           .glare = glm_lerp(from.glare, to.glare, share)};
}

enum { GN_LEVEL_COLUMNS = 64, GN_LEVEL_ROWS = 36 };

/* The light of one frame, as far as unevenness depends on it. */
typedef struct {
    vec2s size_px;
    vec3s mean;
    float log_broad[GN_LEVEL_ROWS][GN_LEVEL_COLUMNS]; /* The logarithm of the widely blurred luminance. */
} gn_frame_levels;

typedef struct {
    gn_tone_curve curve;
    float linear[256]; /* This table holds the light of each code. Read it with gn_response_decode. */
    float saturation;  /* The camera multiplies each colour's distance from grey by this, in linear light. */

    /* Decoding and encoding leave these out. Light is in the exposure of the reference pixel, and whoever
     * carries it elsewhere uses gn_response_gain and gn_response_veil. */
    gn_unevenness unevenness;
    gn_frame_levels levels;
    vec2s reference_px;
} gn_response;

/* These return a response with natural colours and an even exposure. */
gn_response gn_response_of_curve(gn_tone_curve curve);
gn_response gn_response_of_gamma(float gamma);

void gn_response_set_curve(gn_response *response, gn_tone_curve curve);

/* Chooses the gamma that the user gave, or else the calibrated curve. A gamma of 0 means unknown, in the
 * result too. */
gn_tone_curve gn_choose_curve(float given_gamma, gn_tone_curve calibrated);

/* Returns whether two responses decode alike. */
bool gn_response_equal(const gn_response *a, const gn_response *b);

void gn_measure_levels(const gn_response *response, const gn_image *image, gn_frame_levels *levels);

/* Sets the unevenness, with the levels and the reference pixel of the frame that it is to describe. */
void gn_response_set_unevenness(gn_response *response, gn_unevenness unevenness, const gn_image *image,
                                vec2s reference_px);

/* Returns what `vignetting` and `local_tone` multiply in the logarithm of a pixel's gain. */
vec2s gn_unevenness_terms(const gn_frame_levels *levels, vec2s pixel);

/* Returns a pixel's exposure over the reference pixel's. */
float gn_response_gain(const gn_response *response, vec2s pixel);

/* Returns the light that glare adds to every pixel. */
static inline vec3s gn_response_veil(const gn_response *response) {
    return glms_vec3_scale(response->levels.mean, response->unevenness.glare);
}

/* Returns the matrix that multiplies a colour's distance from grey by `saturation`, and keeps its luminance.
 */
mat3s gn_saturation_matrix(float saturation);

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

/* Under a power law, multiplying the light by g multiplies its code by a factor, which these weights give as
 * a mix of g^(1/4), g^(1/2) and g. That spares the desk's shader a call of pow(). For g from 0.02 to 3, the
 * mix is within 0.007 of the true factor at gamma 2.2, and within 0.04 at gamma 1.3. */
vec3s gn_response_gain_weights(const gn_response *response);
