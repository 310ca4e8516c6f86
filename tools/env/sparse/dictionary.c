#include "env/sparse/dictionary.h"

#include <string.h>

enum { ROUND_WIDTHS = 24, LONG_WIDTHS = 7 };

/* The spectrum of a Gaussian this narrow falls to 3% of its peak by band 40. */
static const float NARROWEST = 0.065f;
static const float WIDEST_ROUND = 1.2f, WIDEST_LONG = 0.8f;
static const float VMF_SHARPNESS = 80;

bool gn_dictionary_kind_from_name(const char *name, gn_dictionary_kind *kind) {
    static const char *const NAMES[] = {[GN_DICTIONARY_ISO] = "iso",
                                        [GN_DICTIONARY_ANISO] = "aniso",
                                        [GN_DICTIONARY_LEARNED] = "learned",
                                        [GN_DICTIONARY_VMF] = "vmf"};
    for (int i = 0; i < GN_COUNT(NAMES); i++)
        if (strcmp(name, NAMES[i]) == 0) {
            *kind = (gn_dictionary_kind)i;
            return true;
        }
    return false;
}

static float width_at(int step, int steps, float widest) {
    return NARROWEST * powf(widest / NARROWEST, (float)step / (float)(steps - 1));
}

static void add_gaussian(gn_dictionary *dictionary, float along, float across) {
    dictionary->filters[dictionary->count++] = (gn_filter){.widths = gn_vec2(along, across), .pattern = NULL};
}

void gn_dictionary_init(gn_dictionary *dictionary, gn_dictionary_kind kind) {
    *dictionary = (gn_dictionary){.kind = kind};
    if (kind == GN_DICTIONARY_VMF) {
        add_gaussian(dictionary, 1 / sqrtf(VMF_SHARPNESS), 1 / sqrtf(VMF_SHARPNESS));
        return;
    }
    for (int i = 0; i < ROUND_WIDTHS; i++)
        add_gaussian(dictionary, width_at(i, ROUND_WIDTHS, WIDEST_ROUND),
                     width_at(i, ROUND_WIDTHS, WIDEST_ROUND));
    for (int along = 1; kind != GN_DICTIONARY_ISO && along < LONG_WIDTHS; along++)
        for (int across = 0; across < along; across++)
            add_gaussian(dictionary, width_at(along, LONG_WIDTHS, WIDEST_LONG),
                         width_at(across, LONG_WIDTHS, WIDEST_LONG));
}

int gn_code_size(const gn_code *code, gn_dictionary_kind kind, int channels) {
    static const int SHAPE_NUMBERS[] = {[GN_DICTIONARY_ISO] = 1,
                                        [GN_DICTIONARY_ANISO] = 3,
                                        [GN_DICTIONARY_LEARNED] = 4,
                                        [GN_DICTIONARY_VMF] = 0};
    return channels + code->count * (channels + 2 + SHAPE_NUMBERS[kind]);
}
