/* Learns filters from the bright spots of skies (section 6.6.1.3): each is turned to its principal axes, and
 * k-means merges those that look alike. */
#pragma once

#include "env/sparse/dictionary.h"

enum { GN_SPOT_SIZES = 3, GN_MAX_EXAMPLES = 1024 };

/* Large: allocate it. Zeroed, it is empty. */
typedef struct {
    int counts[GN_SPOT_SIZES];
    gn_pattern examples[GN_SPOT_SIZES][GN_MAX_EXAMPLES];
} gn_examples;

/* Cuts out a dozen spots of each size, while there is room. */
bool gn_examples_add(gn_examples *examples, const gn_map *sky, gn_error *error);

void gn_dictionary_learn(gn_dictionary *dictionary, const gn_examples *examples);
