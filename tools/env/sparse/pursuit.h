/* Hard thresholding pursuit (Foucart; sections 6.4.6 and 6.6.3 of Calian's thesis). Atoms are chosen on the
 * mean of the channels, and their colours are then fitted together. Thread-safe. */
#pragma once

#include "core/threads.h"
#include "env/sparse/correlator.h"

typedef struct {
    int atoms; /* Greatest number of atoms, 1 to GN_MAX_ATOMS. */
    /* Whether atoms may be negative, under a weak L1 penalty on the norms of their colours. Otherwise colours
     * are nonnegative. */
    bool allow_negative;
    gn_progress progress;
} gn_coding_options;

/* Codes a signal with the correlator's candidates. The code borrows any patterns from the dictionary. Fails
 * if the progress callback cancels. */
bool gn_code_pursue(const gn_correlator *correlator, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error);
