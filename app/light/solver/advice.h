/* Judges how far the solver's solution can be trusted, and what the user could do to improve it. These
 * functions keep no state, so any thread may call them. */
#pragma once

#include "light/solver/model.h"

/* The values are in order of rising severity. docs/light.md gives each one's cause and remedy. */
typedef enum {
    GN_SOLVER_ADVICE_NONE,
    GN_SOLVER_ADVICE_SHADOW_OFF_SHEET,
    GN_SOLVER_ADVICE_SHADOW_HIDDEN,
    GN_SOLVER_ADVICE_NOISY,
    GN_SOLVER_ADVICE_OVEREXPOSED,
    GN_SOLVER_ADVICE_BEAM,
    GN_SOLVER_ADVICE_CURLED,
    GN_SOLVER_ADVICE_WRONG_CURVE,
    GN_SOLVER_ADVICE_WRONG_SCALE,
    GN_SOLVER_ADVICE_WRONG_PROBE,
    GN_SOLVER_ADVICE_COVERED,
    GN_SOLVER_ADVICE_UNEXPLAINED,
    GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW,
    GN_SOLVER_ADVICE_NO_PROBE
} gn_solver_advice;

/* Returns a static sentence for the user, without its capital and full stop, or NULL if there is no
 * advice. */
const char *gn_solver_advice_text(gn_solver_advice advice);

/* Returns a static name for the log, such as "covered". */
const char *gn_solver_advice_name(gn_solver_advice advice);

/* Tells which of the values that the user gave differ clearly from what the picture shows. */
typedef struct {
    bool curve, scale;
} gn_contradictions;

typedef struct {
    /* Both run from 0 to 1. `trust` is how well the model explains the picture. A poor fit is usually still
     * better than the partitions, so its `weight` against them falls later. */
    float trust, weight;
    gn_shadow_floor shadow_floor;
    gn_solver_advice advice;
} gn_assessment;

/* Returns how badly the model fails on the paper, where 0 is a perfect fit and 1 a hopeless one. */
float gn_paper_misfit(const gn_fit_problem *problem, const gn_prediction *prediction);

gn_assessment gn_assess_fit(const gn_fit_problem *problem, const gn_light_model *model,
                            const gn_prediction *prediction, gn_contradictions found);
