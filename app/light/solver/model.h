/* The solver's model of the light, and the shade that it predicts at each patch:
 *
 *     shade = exposure * (albedo error * (bumps + lobes + bounce) + sheen) + glare
 *
 * Shades are relative to the open desk's. The bumps of light/solver/sky_grid.h make up the smooth remainder
 * of the sky. Use a problem and its prediction from one thread at a time. */
#pragma once

#include "light/light.h"
#include "light/solver/bounce.h"
#include "light/solver/gloss.h"

enum { GN_SOLVER_LOBES = 8 };

/* Traits are the properties of the camera and the kit that are fitted with the light. None is negative. */
enum {
    GN_TRAIT_VIGNETTING, /* These three are the members of a gn_unevenness. */
    GN_TRAIT_LOCAL_TONE,
    GN_TRAIT_GLARE,
    GN_TRAIT_CONTRAST, /* The exponent with which the decoded paper shows the fall-off. A true curve gives 1.
                        */
    GN_TRAIT_PAPER,    /* The paper's albedo over the one that the patches assume. */
    GN_TRAIT_SHEET_GLOSS, /* The strength of the sheen, which is 1 for a bare surface and 0 for an ideal
                             matte. */
    GN_TRAIT_PROBE_GLOSS,
    GN_TRAIT_ROUGHNESS, /* There is one for each gn_finish_kind. */
    GN_TRAITS = GN_TRAIT_ROUGHNESS + GN_FINISHES
};

/* These index the terms of the gain. The gain field absorbs what is left of uneven light and
 * exposure. The other terms absorb errors of albedo, and the blur that mixes a tag's cell with its
 * neighbours. */
enum {
    GN_GAIN_FIELD = 0,
    /* Each colour of cell has three terms: a constant, and the patch's `borders` in x and in y. */
    GN_GAIN_WHITE_CELLS = GN_FIELD_TERMS,
    GN_GAIN_BLACK_CELLS = GN_GAIN_WHITE_CELLS + 3,
    GN_GAIN_BRIGHT = GN_GAIN_BLACK_CELLS + 3,
    GN_GAIN_DARK,
    GN_GAIN_TERMS
};

/* Blur adds a share of each neighbour of the other colour to a cell. So these terms add to the gain, whereas
 * the others are in its exponent. */
static inline bool gn_gain_is_mixing(int term) {
    return term > GN_GAIN_WHITE_CELLS && term < GN_GAIN_BRIGHT && term != GN_GAIN_BLACK_CELLS;
}

typedef struct {
    gn_lobe lobe;
    float significance; /* The lobe's power divided by that power's standard deviation. */
    float doubt_rad;    /* The standard deviation of its direction. */
    bool is_near;       /* Its nearness is beyond doubt. Otherwise it is reported as far. */
} gn_found_lobe;

/* A model is a plain value. Its light is the one that the assumed paper would need to look as it does. */
typedef struct {
    vec3s bumps[GN_BUMPS]; /* Radiance of each bump. */
    gn_found_lobe lobes[GN_SOLVER_LOBES];
    int lobe_count;
    float traits[GN_TRAITS];
    float gains[GN_GAIN_TERMS];  /* Coefficient of each term of the gain. */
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
    bool in_beam; /* The sheet lies at the edge of a beam, so the gain field is free. Otherwise it is held
                     small. */
    bool knows_paper, knows_object; /* The user gave that albedo, so it is not estimated. */
} gn_fit_problem;

/* Holds the parts of one patch's predicted shade. Those before `gain` leave the gain and the exposure out. */
typedef struct {
    vec3s direct, bounced;
    vec3s sheen;        /* The sheen at a gloss of 1. */
    float by_roughness; /* Its mean channel's derivative by the roughness. */
    float gain;         /* The exposure times the error of albedo, with the blur's mixing. */
    float exposure, albedo_error;
    float fall_off;   /* On the sheet, the direct light with no object there. It is about 1 at the origin. */
    float edge_error; /* The shade's standard deviation, as far as it comes from the edges of shadows. */
} gn_patch_prediction;

/* Holds what a model predicts. Zero it before its first use. It is too large for the stack. */
typedef struct {
    vec4s lobes[GN_SOLVER_LOBES][GN_MAX_PATCHES];      /* Each lobe's result from gn_transport_of_lobe. */
    vec4s highlights[GN_SOLVER_LOBES][GN_MAX_PATCHES]; /* Each lobe's result from gn_gloss_of_lobe. */
    gn_sky_gloss sky_gloss;
    gn_patch_prediction parts[GN_MAX_PATCHES];
    vec3s shades[GN_MAX_PATCHES]; /* The final prediction. */
} gn_prediction;

/* Returns a uniform sky of unit radiance, with no lobes, and a usual camera and kit. */
gn_light_model gn_light_model_uniform(void);

/* Writes a patch's values of the terms that the model's `gains` multiply. */
void gn_gain_terms(const gn_patch_set *patch_set, int patch, float terms[GN_GAIN_TERMS]);

/* Returns the factor between the model's light and the direct light at a patch. The model's light is measured
 * against the paper, so only the object's bright parts, whose albedo is known too, show the true light. So
 * does every sheen. */
static inline float gn_light_factor(const gn_fit_problem *problem, const gn_light_model *model, int patch) {
    return problem->patch_set->patches[patch].kind == GN_PATCH_BRIGHT ? 1 / model->traits[GN_TRAIT_PAPER] : 1;
}

static inline int gn_gloss_trait(const gn_fit_problem *problem, int patch) {
    return patch < problem->patch_set->sheet_count ? GN_TRAIT_SHEET_GLOSS : GN_TRAIT_PROBE_GLOSS;
}

/* Returns the shade that a glare of 1 adds to a patch. */
static inline vec3s gn_veil_at(const gn_fit_problem *problem, int patch) {
    return glms_vec3_div(problem->evidence->mean_light, problem->patch_set->patches[patch].albedo);
}

/* Updates the prediction for a model. Bounced light starts from the previous prediction, and advances by one
 * step of radiosity in each call. Fails only if memory runs out. */
bool gn_predict(const gn_fit_problem *problem, const gn_light_model *model, gn_prediction *prediction,
                gn_error *error);

/* Returns the observed shade of a patch. A clipped channel is only a lower bound, so it takes the predicted
 * value where that is higher, scaled by how the unclipped channels compare with their prediction. */
vec3s gn_evidence_at(const gn_fit_problem *problem, const gn_prediction *prediction, int patch);

/* Returns the paper's albedo in each channel, over the one that the patches assume. */
vec3s gn_paper_ratio(const gn_fit_problem *problem, const gn_light_model *model);

/* Tells how deep a shadow must be to show on the paper. Both are relative to the open desk's shade. */
typedef struct {
    float pattern;      /* The size of the pattern that the model leaves unexplained. */
    float overexposure; /* A shadow that takes away less than this leaves the paper clipped. */
} gn_shadow_floor;

/* Converts a model to the true light, in the evidence's relative units. No lobe comes out sharper than its
 * shadow proves: it is widened by the doubt in its direction, and if that shadow is hardly deeper than the
 * floor. */
void gn_light_of_model(const gn_fit_problem *problem, const gn_light_model *model,
                       gn_shadow_floor shadow_floor, gn_light *light);
