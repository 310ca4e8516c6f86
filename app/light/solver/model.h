/* The light as the solver sees it, and what it predicts at each patch:
 *
 *     shade = gain (bumps + lobes + bounce),
 *
 * relative to the open desk. The gain takes up what is not the room's light. */
#pragma once

#include "light/light.h"
#include "light/solver/bounce.h"
#include "light/solver/evidence.h"
#include "light/solver/transport.h"

enum { GN_SOLVER_LOBES = 8 };

/* The terms of the gain's logarithm. The field is a near lamp's fall-off and the lens's vignetting. The rest
 * are errors of albedo against the paper's, and how far blur mixes a tag's cell with its neighbours. */
enum {
    GN_GAIN_FIELD = 0,
    GN_GAIN_WHITE_CELLS = GN_FIELD_TERMS, /* a constant, and one for each border in x and in y */
    GN_GAIN_BLACK_CELLS = GN_GAIN_WHITE_CELLS + 3,
    GN_GAIN_BRIGHT = GN_GAIN_BLACK_CELLS + 3,
    GN_GAIN_DARK,
    GN_GAIN_TERMS
};

typedef struct {
    gn_lobe lobe;
    float significance; /* its power, in standard deviations */
} gn_found_lobe;

/* A plain value. */
typedef struct {
    vec3s bumps[GN_BUMPS]; /* radiances */
    gn_found_lobe lobes[GN_SOLVER_LOBES];
    int lobe_count;
    float gains[GN_GAIN_TERMS];
    vec3s tints[GN_PATCH_KINDS]; /* each kind's error of colour, as a share of its shade */
} gn_light_model;

/* All that is fixed while a model is fitted. Borrowed. */
typedef struct {
    const gn_stage *stage;
    gn_patch_transport *transport;
    const gn_bounce *bounce;
    const gn_evidence *evidence;
    const bool *foreign; /* for each patch: whether something else covers or shades it */
    bool rough;          /* keep to lobes that need no new rays */
} gn_problem;

/* Large: allocate it. */
typedef struct {
    vec4s lobes[GN_SOLVER_LOBES][GN_MAX_PATCHES]; /* as gn_transport_of_lobe gives them */
    vec3s bounced[GN_MAX_PATCHES], radiances[GN_MAX_PATCHES];
    float gains[GN_MAX_PATCHES];
    float steepness[GN_MAX_PATCHES]; /* how fast the shade changes as the lobes move, for each radian */
    vec3s shades[GN_MAX_PATCHES];
} gn_prediction;

/* An even sky. */
gn_light_model gn_light_model_even(void);

void gn_gain_terms(const gn_stage *stage, int patch, float terms[GN_GAIN_TERMS]);

/* Also takes the bounced light, which starts from the last prediction's, one step further. */
bool gn_predict(const gn_problem *problem, const gn_light_model *model, gn_prediction *prediction,
                gn_error *error);

/* The evidence at a patch. Where that is only a lower bound, the prediction fills in as far as it meets it.
 */
vec3s gn_evidence_at(const gn_problem *problem, const gn_prediction *prediction, int patch);

/* In the evidence's relative units. */
void gn_light_of_model(const gn_light_model *model, vec3s ground, gn_light *light);
