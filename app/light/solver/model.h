/* The solver's model of the light, and the shade that it predicts at each patch:
 *
 *     shade = gain * (bumps + lobes + bounce)
 *
 * Shades are relative to the open desk's. The bumps of light/solver/sky_grid.h make up the smooth remainder
 * of the sky. The gain absorbs effects that are not the room's light. Use a problem and its prediction from
 * one thread at a time. */
#pragma once

#include "light/light.h"
#include "light/solver/bounce.h"
#include "light/solver/evidence.h"
#include "light/solver/transport.h"

enum { GN_SOLVER_LOBES = 8 };

/* These index the terms of the gain's logarithm. The gain field absorbs a near lamp's fall-off and the lens's
 * vignetting. The other terms absorb errors of albedo relative to the paper's, and the blur that mixes a
 * tag's cell with its neighbours. */
enum {
    GN_GAIN_FIELD = 0,
    /* Each colour of cell has three terms: a constant, and the patch's `borders` in x and in y. */
    GN_GAIN_WHITE_CELLS = GN_FIELD_TERMS,
    GN_GAIN_BLACK_CELLS = GN_GAIN_WHITE_CELLS + 3,
    GN_GAIN_BRIGHT = GN_GAIN_BLACK_CELLS + 3,
    GN_GAIN_DARK,
    GN_GAIN_TERMS
};

typedef struct {
    gn_lobe lobe;
    float significance; /* The lobe's power divided by that power's standard deviation. */
} gn_found_lobe;

/* A model is a plain value. */
typedef struct {
    vec3s bumps[GN_BUMPS]; /* Radiance of each bump. */
    gn_found_lobe lobes[GN_SOLVER_LOBES];
    int lobe_count;
    float gains[GN_GAIN_TERMS];  /* Coefficient of each term of the gain's logarithm. */
    vec3s tints[GN_PATCH_KINDS]; /* Colour error of each kind of patch, as a fraction of its shade. */
} gn_light_model;

/* Holds everything that is fixed while a model is fitted. All the pointers are borrowed. */
typedef struct {
    const gn_patch_set *patch_set;
    gn_patch_transport *transport;
    const gn_bounce *bounce;
    const gn_evidence *evidence;
    const bool *outliers; /* For each patch, whether something unknown covers or shades it. */
    bool rough;           /* Lobes are kept wide enough for the coarsest grid, so no new rays are traced. */
} gn_fit_problem;

/* Holds what a model predicts at each patch. Zero it before its first use. It is too large for the stack. */
typedef struct {
    vec4s lobes[GN_SOLVER_LOBES][GN_MAX_PATCHES]; /* Each lobe's result from gn_transport_of_lobe. */
    vec3s bounced[GN_MAX_PATCHES];                /* Shade from bounced light, before the gain. */
    vec3s radiances[GN_MAX_PATCHES];              /* Radiance that leaves the patch, before the gain. */
    float gains[GN_MAX_PATCHES];
    float steepness[GN_MAX_PATCHES]; /* Change of shade for each radian that the lobes move. */
    vec3s shades[GN_MAX_PATCHES];    /* The final prediction, with the gain and the tint. */
} gn_prediction;

/* Returns a uniform sky of unit radiance, with no lobes. */
gn_light_model gn_light_model_uniform(void);

/* Writes a patch's values of the terms that the model's `gains` multiply. */
void gn_gain_terms(const gn_patch_set *patch_set, int patch, float terms[GN_GAIN_TERMS]);

/* Updates the prediction for a model. Bounced light starts from the previous prediction, and advances by one
 * step of radiosity in each call. Fails only if memory runs out. */
bool gn_predict(const gn_fit_problem *problem, const gn_light_model *model, gn_prediction *prediction,
                gn_error *error);

/* Returns the observed shade of a patch. A clipped channel is only a lower bound, so it takes the predicted
 * value where that is higher, scaled by how the unclipped channels compare with their prediction. */
vec3s gn_evidence_at(const gn_fit_problem *problem, const gn_prediction *prediction, int patch);

/* Converts a model to a light in the evidence's relative units, with radiance `ground` below the horizon. */
void gn_light_of_model(const gn_light_model *model, vec3s ground, gn_light *light);
