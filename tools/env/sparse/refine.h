/* Takes a code off the grid, at the signal's own resolution. Band 40 holds almost none of a sun's energy, so
 * pursuit alone cannot fit one. */
#pragma once

#include "env/sparse/pursuit.h"

/* Moves each atom, and reshapes it as far as its dictionary allows; trades weak atoms for bright spots. */
bool gn_code_refine(gn_dictionary_kind kind, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error);
