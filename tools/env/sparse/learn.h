/* Learns filters from the bright spots of skies (Calian's thesis, section 6.6.1.3). Each spot is turned to
 * its principal axes, and k-means merges those that look alike. Use a set of examples from one thread at a
 * time. */
#pragma once

#include "env/sparse/dictionary.h"

enum { GN_SPOT_SIZES = 3, GN_MAX_EXAMPLES = 1024 };

/* A set of examples is large, so keep it off the stack. A zeroed set is empty. */
typedef struct {
    int counts[GN_SPOT_SIZES];
    gn_pattern examples[GN_SPOT_SIZES][GN_MAX_EXAMPLES];
} gn_examples;

/* Adds up to a dozen of the sky's brightest spots at each size, while there is room. */
bool gn_examples_add(gn_examples *examples, const gn_map *sky, gn_error *error);

/* Adds the examples' cluster centres to the dictionary, up to GN_MAX_PATTERNS. */
void gn_dictionary_learn(gn_dictionary *dictionary, const gn_examples *examples);
