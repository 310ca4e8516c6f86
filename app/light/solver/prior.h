/* The solver's priors on a room's light. They are Gaussian, with widths that grow with the current model's
 * values, so repeated steps give the heavy tails of real light. These functions keep no state, so any thread
 * may call them. */
#pragma once

#include "light/solver/model.h"

enum { GN_MAX_UNKNOWNS = GN_BUMPS + 5 * GN_SOLVER_LOBES + GN_TRAITS + GN_GAIN_TERMS, GN_TINTS = 3 };

/* Gives the layout of one step's unknowns. The bumps' radiances start at index 0. Those before the shapes may
 * not be negative, and are solved for as new values. The others are solved for as changes. */
typedef struct {
    int powers;   /* Index of the first lobe's power. */
    int nearness; /* Index of the first lobe's nearness, per metre. */
    int traits;   /* Index of the first trait. */
    int shapes; /* Index of the lobes' shapes. Each has two of direction, and the logarithm of its spread. */
    int gains;  /* Index of the gain's first term. */
    int count;  /* Total number of unknowns. */
} gn_unknowns;

static inline gn_unknowns gn_unknowns_of(const gn_light_model *model) {
    const int traits = GN_BUMPS + 2 * model->lobe_count, gains = traits + GN_TRAITS + 3 * model->lobe_count;
    return (gn_unknowns){.powers = GN_BUMPS,
                         .nearness = GN_BUMPS + model->lobe_count,
                         .traits = traits,
                         .shapes = traits + GN_TRAITS,
                         .gains = gains,
                         .count = gains + GN_GAIN_TERMS};
}

#define GN_MM_PER_M 1000.0f

/* Returns a trait's most probable value before any evidence. */
float gn_usual_trait(int trait);

/* Returns the nearest value that a trait may take. */
float gn_possible_trait(int trait, float value);

/* Returns how far a lobe can move before its derivatives stop predicting its shadow. */
static inline float gn_lobe_max_step_rad(const gn_lobe *lobe) {
    return 0.025f + gn_lobe_spread_rad(lobe);
}

/* Returns the standard deviation of the prior that keeps a lobe's steps within that limit. */
static inline float gn_lobe_damping_rad(const gn_lobe *lobe) {
    return gn_lobe_max_step_rad(lobe) / 2;
}

/* Adds the priors to the normal equations of all the unknowns. `matrix` is square, with a row for each. */
void gn_add_brightness_prior(const gn_fit_problem *problem, const gn_light_model *model, double *matrix,
                             double *rhs);

/* Adds the priors to the normal equations of one channel's excess over a grey model. Their unknowns are the
 * bumps, the lobes, and then GN_TINTS tints: of the ink, and of the object's bright and dark parts. */
void gn_add_colour_prior(const gn_light_model *model, double *matrix, double *rhs);
