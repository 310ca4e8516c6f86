/* The solver's priors on a room's light. They are Gaussian, with widths that grow with the current model's
 * values, so repeated steps give the heavy tails of real light. These functions keep no state, so any thread
 * may call them. */
#pragma once

#include "light/solver/model.h"

enum { GN_MAX_UNKNOWNS = GN_BUMPS + 4 * GN_SOLVER_LOBES + GN_GAIN_TERMS, GN_TINTS = 3 };

/* Gives the layout of one step's unknowns. The bumps' radiances start at index 0. Radiances and powers are
 * solved for as new values, and the other unknowns as changes. */
typedef struct {
    int powers; /* Index of the first lobe's power. */
    int shapes; /* Index of the lobes' shapes. Each has two of direction, and the logarithm of its spread. */
    int gains;  /* Index of the gain's first term. */
    int count;  /* Total number of unknowns. */
} gn_unknowns;

static inline gn_unknowns gn_unknowns_of(const gn_light_model *model) {
    int gains = GN_BUMPS + 4 * model->lobe_count;
    return (gn_unknowns){.powers = GN_BUMPS,
                         .shapes = GN_BUMPS + model->lobe_count,
                         .gains = gains,
                         .count = gains + GN_GAIN_TERMS};
}

/* Returns how far a lobe can move before its derivatives stop predicting its shadow. */
static inline float gn_lobe_max_step_rad(const gn_lobe *lobe) {
    return 0.025f + gn_lobe_spread_rad(lobe);
}

/* Adds the priors to the normal equations of all the unknowns. `matrix` is square, with a row for each. */
void gn_add_brightness_prior(const gn_fit_problem *problem, const gn_light_model *model, double *matrix,
                             double *rhs);

/* Adds the priors to the normal equations of one channel's excess over a grey model. Their unknowns are the
 * bumps, the lobes, and then GN_TINTS tints: of the ink, and of the object's bright and dark parts. */
void gn_add_colour_prior(const gn_light_model *model, double *matrix, double *rhs);
