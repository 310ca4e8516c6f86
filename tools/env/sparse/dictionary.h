/* The filters that atoms are chosen from (Calian's thesis, section 6.6.1). Threads may share a dictionary
 * once it is complete. */
#pragma once

#include "env/sparse/atom.h"

typedef enum {
    GN_DICTIONARY_ISO,     /* Round Gaussians of many widths. */
    GN_DICTIONARY_ANISO,   /* Round and elongated Gaussians. */
    GN_DICTIONARY_LEARNED, /* Both kinds of Gaussian, and learned patterns. */
    GN_DICTIONARY_VMF      /* One von Mises-Fisher lobe of fixed sharpness. */
} gn_dictionary_kind;

enum { GN_MAX_FILTERS = 64, GN_MAX_PATTERNS = 15 };

/* Learned filters point into `patterns`, so do not move or copy a dictionary after gn_dictionary_learn. */
typedef struct {
    gn_dictionary_kind kind;
    int count, pattern_count;
    gn_filter filters[GN_MAX_FILTERS]; /* The round filters come first. */
    gn_pattern patterns[GN_MAX_PATTERNS];
} gn_dictionary;

/* Parses iso, aniso, learned or vmf. */
bool gn_dictionary_kind_from_name(const char *name, gn_dictionary_kind *kind);

/* Fills in the Gaussian filters. A learned dictionary gets its patterns later, from gn_dictionary_learn. */
void gn_dictionary_init(gn_dictionary *dictionary, gn_dictionary_kind kind);

/* Returns how many numbers it takes to store a code, for a signal of 1 or 3 channels. */
int gn_code_size(const gn_code *code, gn_dictionary_kind kind, int channels);
