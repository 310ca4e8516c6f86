/* Hard thresholding pursuit (Foucart; the thesis's sections 6.4.6 and 6.6.3). Atoms are chosen on the mean of
 * the channels, and their colours are then fitted together. */
#pragma once

#include "core/threads.h"
#include "env/sparse/correlator.h"

typedef struct {
    int atoms;  /* at most; 1 to GN_MAX_ATOMS */
    bool signs; /* the L1 form: atoms may be negative, under a weak penalty on the lengths of their colours */
    gn_progress progress;
} gn_coding_options;

bool gn_code_pursue(const gn_correlator *correlator, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error);
