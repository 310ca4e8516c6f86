/* The filters that atoms are chosen from (section 6.6.1). Each of the first three holds the one before it. */
#pragma once

#include "env/sparse/atom.h"

typedef enum {
    GN_DICTIONARY_ISO,
    GN_DICTIONARY_ANISO,
    GN_DICTIONARY_LEARNED,
    GN_DICTIONARY_VMF
} gn_dictionary_kind;

enum { GN_MAX_FILTERS = 64, GN_MAX_PATTERNS = 15 };

/* Its filters point into it, so it must not be moved once it has learned. */
typedef struct {
    gn_dictionary_kind kind;
    int count, pattern_count;
    gn_filter filters[GN_MAX_FILTERS]; /* the round ones first */
    gn_pattern patterns[GN_MAX_PATTERNS];
} gn_dictionary;

/* Parses iso, aniso, learned or vmf. */
bool gn_dictionary_kind_from_name(const char *name, gn_dictionary_kind *kind);

/* A learned dictionary starts with only the anisotropic one's filters. */
void gn_dictionary_init(gn_dictionary *dictionary, gn_dictionary_kind kind);

/* How many numbers a code takes to store, for a signal of 1 or 3 channels. */
int gn_code_size(const gn_code *code, gn_dictionary_kind kind, int channels);
