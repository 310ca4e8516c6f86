/* How far a solution can be trusted, and what the user could do about it. */
#pragma once

#include "light/solver/model.h"

/* The more serious come later. */
typedef enum {
    GN_ADVICE_NONE,
    GN_ADVICE_SHADOW_OFF_SHEET,
    GN_ADVICE_SHADOW_HIDDEN,
    GN_ADVICE_NOISY,
    GN_ADVICE_OVEREXPOSED,
    GN_ADVICE_COVERED,
    GN_ADVICE_UNEXPLAINED,
    GN_ADVICE_PAPER_OUT_OF_VIEW,
    GN_ADVICE_NO_PROBE
} gn_advice;

/* A sentence without its capital and full stop; NULL for GN_ADVICE_NONE. */
const char *gn_advice_text(gn_advice advice);

/* One word for a log, such as "covered". */
const char *gn_advice_name(gn_advice advice);

/* Returns the trust, from 0 to 1. */
float gn_judge(const gn_problem *problem, const gn_light_model *model, const gn_prediction *prediction,
               gn_advice *advice);
