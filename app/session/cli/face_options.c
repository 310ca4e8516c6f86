#include "session/cli/face_options.h"

#include "io/cv/faces.h"

bool gn_take_face_option(int code, const char *text, gn_face_options *options, gn_error *error) {
    switch (code) {
    case GN_OPTION_LANDMARKS:
        options->finding.landmarks = text;
        break;
    case GN_OPTION_PREDICTOR:
        options->finding.predictor = text;
        break;
    case GN_OPTION_TEMPLATE:
        options->template = text;
        break;
    case GN_OPTION_SKY_PRIORS:
        options->priors = text;
        break;
    case GN_OPTION_SKIN:
        return gn_parse_number("--skin-albedo", text, 0.02f, 0.8f, &options->skin_albedo, error);
    case GN_OPTION_FACE:
        if (!gn_parse_count("--face", text, 1, GN_CV_MAX_FACES, &options->finding.number, error))
            return false;
        break;
    default:
        return gn_sky_kind_from_name(text, &options->kind) ||
               gn_fail(error, "--sky-model takes " GN_SKY_KIND_NAMES ", not '%s'", text);
    }
    return !options->finding.landmarks || !(options->finding.number || options->finding.predictor) ||
           gn_fail(error, "--landmarks takes the place of dlib; leave out --face and --face-predictor");
}

bool gn_check_face_options(const gn_arguments *arguments, bool uses_face, int own, int first_of_kit,
                           int last_of_kit, gn_error *error) {
    const char *of_kit = gn_given_between(arguments, first_of_kit, last_of_kit),
               *of_face = gn_was_given(arguments, own)
                              ? gn_given_between(arguments, own, own)
                              : gn_given_between(arguments, GN_OPTION_LANDMARKS, GN_OPTION_SKY_PRIORS);
    if (uses_face)
        return !of_kit || gn_fail(error, "--light face uses no kit; leave out --%s", of_kit);
    return !of_face || gn_fail(error, "--%s needs --light face", of_face);
}
