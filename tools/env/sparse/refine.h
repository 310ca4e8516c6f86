/* Refines a code off the pursuit's grid of candidates, at the signal's own resolution. The bands up to 40
 * hold almost none of a sun's energy, so pursuit alone cannot fit a sun. Thread-safe. */
#pragma once

#include "env/sparse/pursuit.h"

/* Moves each atom, reshapes it as far as its kind of dictionary allows, and replaces weak atoms with new ones
 * on bright spots. Fails if the progress callback cancels. */
bool gn_code_refine(gn_dictionary_kind kind, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error);
