/* Parses and checks the options of --light face, which gnomon and gnomon-env share. */
#pragma once

#include "light/face/estimator.h"
#include "session/cli/arguments.h"

enum {
    GN_OPTION_LANDMARKS = GN_FIRST_FACE_OPTION,
    GN_OPTION_FACE,
    GN_OPTION_SKIN,
    GN_OPTION_PREDICTOR,
    GN_OPTION_TEMPLATE,
    GN_OPTION_SKY_MODEL,
    GN_OPTION_SKY_PRIORS
};

// clang-format off
#define GN_FACE_OPTIONS                                               \
    {"landmarks", required_argument, NULL, GN_OPTION_LANDMARKS},      \
    {"face", required_argument, NULL, GN_OPTION_FACE},                \
    {"skin-albedo", required_argument, NULL, GN_OPTION_SKIN},         \
    {"face-predictor", required_argument, NULL, GN_OPTION_PREDICTOR}, \
    {"face-template", required_argument, NULL, GN_OPTION_TEMPLATE},   \
    {"sky-model", required_argument, NULL, GN_OPTION_SKY_MODEL},      \
    {"sky-weights", required_argument, NULL, GN_OPTION_SKY_PRIORS}

#define GN_FACE_HELP                                                                     \
    "  --face N            which face, counted from the left (the largest)\n"            \
    "  --skin-albedo A     sets the brightness: 0.05 is very dark skin, and 0.5 very\n"  \
    "                      light (estimated)\n"                                          \
    "  --landmarks FILE    its 68 landmarks, in place of dlib's: .pts, .txt or .csv\n"   \
    "  --face-predictor FILE\n"                                                          \
    "                      dlib's model (Debian's, which is not for commercial use)\n"   \
    "  --face-template FILE.obj\n"                                                       \
    "                      another head, with landmarks68.txt beside it\n"               \
    "  --sky-model NAME    " GN_SKY_KIND_NAMES " (autoencoder)\n"                        \
    "  --sky-weights FILE  what gnomon-env train wrote\n"
// clang-format on

/* Stores one of the options above. The options borrow `text`. */
bool gn_take_face_option(int code, const char *text, gn_face_options *options, gn_error *error);

/* Refuses the face options without --light face. With it, refuses the kit's options, whose codes run from
 * `first_of_kit` to `last_of_kit`. `own` is the code of a face option that only this program has. */
bool gn_check_face_options(const gn_arguments *arguments, bool uses_face, int own, int first_of_kit,
                           int last_of_kit, gn_error *error);
