/* What is expected of a room before it is seen. The priors are Gaussian about the present model, with widths
 * that grow with its values: repeated steps then give the heavy tails of real light. */
#pragma once

#include "light/solver/model.h"

enum { GN_MAX_UNKNOWNS = GN_BUMPS + 4 * GN_SOLVER_LOBES + GN_GAIN_TERMS, GN_TINTS = 3 };

/* The order of a step's unknowns. The bumps' radiances come first, and then the lobes' powers. Those are the
 * new values, and the rest are changes: three for each lobe's shape, and the gain's terms. */
typedef struct {
    int powers, shapes, gains, count;
} gn_unknowns;

static inline gn_unknowns gn_unknowns_of(const gn_light_model *model) {
    int gains = GN_BUMPS + 4 * model->lobe_count;
    return (gn_unknowns){GN_BUMPS, GN_BUMPS + model->lobe_count, gains, gains + GN_GAIN_TERMS};
}

/* How far a lobe can move before its slopes stop holding. */
static inline float gn_lobe_stride_rad(const gn_lobe *lobe) {
    return 0.025f + gn_lobe_spread_rad(lobe);
}

/* Adds to the normal equations of all the unknowns. */
void gn_add_brightness_prior(const gn_problem *problem, const gn_light_model *model, double *matrix,
                             double *right);

/* Adds to those of one channel's excess over a grey model: of the bumps, the lobes, and the GN_TINTS of the
 * ink and of the object's bright and dark parts. */
void gn_add_colour_prior(const gn_light_model *model, double *matrix, double *right);
