/* The gnomon-env program. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "io/file.h"
#include "io/image_file.h"
#include "io/map_file.h"
#include "reflect/brdf.h"
#include "scene/scene.h"

static const char HELP[] =
    "Usage: gnomon-env estimate IMAGE -o SKY.exr [OPTION]...\n"
    "       gnomon-env fit SKY.exr --lobes N -o FIT.exr [OPTION]...\n"
    "       gnomon-env compress [OPTION]...\n"
    "       gnomon-env wavelet SKY.exr --beta B -o OUT.exr [OPTION]...\n"
    "       gnomon-env shade SKY.exr --brdf BRDF -o OUT.exr [OPTION]...\n"
    "       gnomon-env train FOLDER -o WEIGHTS.gns [--steps N]\n"
    "Works on latitude-longitude environment maps, laid out as Blender's are.\n"
    "\n"
    "estimate writes the light in a photo of the kit or of a face, and lists its lamps.\n"
    "  --camera FILE       OpenCV calibration file; without one, the focal length is\n"
    "                      estimated from the sheet\n"
    "  --kit NAME|FILE     the printed kit (" GN_DEFAULT_KIT ")\n"
    "  --light METHOD      solver, partitions, kernel or face (solver)\n"
    "  --gamma G           the camera's response (2.2)\n"
    "  --paper-albedo A    of the sheet (0.8)\n"
    "  --probe-albedo A    of the probe's white kernel (0.8)\n"
    "  --object MODEL      a matte object that stands on the sheet in place of the probe\n"
    "  --at X,Y            its origin, in mm right of and beyond the sheet's centre (0,0)\n"
    "  --turn DEGREES      anticlockwise, seen from above (0)\n"
    "  --size-mm S         its longest side (the file's)\n"
    "  --object-albedo A   one grey in place of the file's materials\n"
    "  --up y|z            the file's upward axis (by format)\n"
    "\n"
    "With --light face, the photo is of a person outdoors. The camera looks along +Y.\n" GN_FACE_HELP
    "  --show-fit FILE     also write the photo with the landmarks and the fitted shading\n"
    "\n"
    "fit writes a sky as a constant and a few lobes, and compares its error with that\n"
    "of spherical harmonics and Haar wavelets of the same size.\n"
    "  --lobes N           how many, at most; 1 to 100\n"
    "  --dictionary KIND   round (iso) or stretched (aniso) lobes, those and learned\n"
    "                      shapes (learned), or lobes of one size (vmf); aniso\n"
    "  --train SKY.exr     a sky to learn shapes from; may be repeated (the input)\n"
    "  --form nonnegative|l1\n"
    "                      l1 allows negative lobes (nonnegative)\n"
    "  --gradient harmonic|zonal\n"
    "                      two ways to the same result; the first is quicker\n"
    "  --on-grid           leave the lobes where the pursuit put them\n"
    "\n"
    "compress makes that comparison on rows of the transport matrix of the --kit's probe\n"
    "or of an --object, for 1 to 25 lobes. It takes fit's options; its dictionary is iso.\n"
    "\n"
    "wavelet smooths or enhances a sky, or a globe's texture in .png or .jpg.\n"
    "  --beta B            below 1 smooths, and above it enhances; 0 to 4\n"
    "  --beta-map MAP.png  B applies where this is white, and fades to 1 where it is black\n"
    "  --keep MASK.png     what is white in it stays exact\n"
    "  --relief            the EXR holds heights, which may be negative, and not light\n"
    "  --coast H           a relief's coasts stay exact, and all within H of sea level\n"
    "  --basis butterfly|linear\n"
    "                      smooth wavelets, or smaller ones with creases (butterfly)\n"
    "  --level N           how often the icosahedron is divided, 1 to 8 (by the map's size)\n"
    "\n"
    "shade writes, for each normal, the radiance that leaves a white surface along it.\n"
    "  --brdf BRDF         " GN_BRDF_NAMES "\n"
    "  --order N           bands in the decomposition: 4, 8, 12 or 16 (16)\n"
    "  --method auto|bands|direct\n"
    "                      auto filters directly what is too smooth for 16 bands (auto)\n"
    "  --ball FILE         also draw a ball of it, to .png, .jpg or .exr\n"
    "\n"
    "train learns the sky models of --light face from a folder of outdoor skies. It keeps\n"
    "every fourth back, and prints its error on those.\n"
    "  --steps N           of 16 skies each (16000)\n"
    "\n"
    "  -o, --output FILE   where to write\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

/* Options are grouped by the commands that take them. */
enum {
    CAMERA = 256,
    LIGHT,
    GAMMA,
    SHOW_FIT,
    PAPER,
    PROBE,
    AT,
    TURN,
    OBJECT_ALBEDO,
    KIT,
    OBJECT,
    SIZE,
    UP,
    LOBES,
    DICTIONARY,
    TRAIN,
    FORM,
    GRADIENT,
    ON_GRID,
    BETA,
    BETA_MAP,
    KEEP,
    RELIEF,
    COAST,
    BASIS,
    LEVEL,
    BRDF,
    ORDER,
    METHOD,
    BALL,
    STEPS,
    VERSION
};

static const struct option OPTIONS[] = {
    {"camera", required_argument, NULL, CAMERA},
    {"light", required_argument, NULL, LIGHT},
    {"gamma", required_argument, NULL, GAMMA},
    {"show-fit", required_argument, NULL, SHOW_FIT},
    {"paper-albedo", required_argument, NULL, PAPER},
    {"probe-albedo", required_argument, NULL, PROBE},
    {"at", required_argument, NULL, AT},
    {"turn", required_argument, NULL, TURN},
    {"object-albedo", required_argument, NULL, OBJECT_ALBEDO},
    {"kit", required_argument, NULL, KIT},
    {"object", required_argument, NULL, OBJECT},
    {"size-mm", required_argument, NULL, SIZE},
    {"up", required_argument, NULL, UP},
    {"lobes", required_argument, NULL, LOBES},
    {"dictionary", required_argument, NULL, DICTIONARY},
    {"train", required_argument, NULL, TRAIN},
    {"form", required_argument, NULL, FORM},
    {"gradient", required_argument, NULL, GRADIENT},
    {"on-grid", no_argument, NULL, ON_GRID},
    {"beta", required_argument, NULL, BETA},
    {"beta-map", required_argument, NULL, BETA_MAP},
    {"keep", required_argument, NULL, KEEP},
    {"relief", no_argument, NULL, RELIEF},
    {"coast", required_argument, NULL, COAST},
    {"basis", required_argument, NULL, BASIS},
    {"level", required_argument, NULL, LEVEL},
    {"brdf", required_argument, NULL, BRDF},
    {"order", required_argument, NULL, ORDER},
    {"method", required_argument, NULL, METHOD},
    {"ball", required_argument, NULL, BALL},
    {"steps", required_argument, NULL, STEPS},
    {"version", no_argument, NULL, VERSION},
    GN_FACE_OPTIONS,
    {"output", required_argument, NULL, 'o'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

typedef struct {
    const char *name, *input; /* what its input is called; NULL if it reads and writes no file */
    int first_option, last_option;
    const char *demand; /* if set, the first option is needed, and this asks for it */
    bool (*run)(const command *asked, gn_terminal *terminal, gn_error *error);
} verb;

static const verb VERBS[] = {
    {"estimate", "IMAGE", CAMERA, UP, NULL, run_estimate},
    {"fit", "SKY.exr", LOBES, ON_GRID, "say how many lobes with --lobes N", run_fit},
    {"compress", NULL, KIT, ON_GRID, NULL, run_compress},
    {"wavelet", "SKY.exr", BETA, LEVEL, "say how to change it with --beta B; 0.7 smooths, and 1.2 enhances",
     run_wavelet},
    {"shade", "SKY.exr", BRDF, BALL, "say which surface with --brdf: " GN_BRDF_NAMES, run_shade},
    {"train", "FOLDER", STEPS, STEPS, NULL, run_train},
};

typedef struct {
    command asked;
    const verb *verb;
    bool given[VERSION - CAMERA + 1], of_face, help;
} request;

static bool parse_place(const char *text, vec2s *at_mm, gn_error *error) {
    char *comma = NULL, *end = NULL;
    at_mm->x = strtof(text, &comma);
    at_mm->y = comma > text && *comma == ',' ? strtof(comma + 1, &end) : NAN;
    return (end > comma + 1 && !*end && glms_vec2_norm(*at_mm) < GN_MAX_LENGTH_MM) ||
           gn_fail(error, "--at takes two lengths in mm, such as 20,-15, not '%s'", text);
}

static bool parse_either(const char *option, const char *no, const char *yes, bool *value, gn_error *error) {
    *value = strcmp(optarg, yes) == 0;
    return *value || strcmp(optarg, no) == 0 ||
           gn_fail(error, "%s takes %s or %s, not '%s'", option, no, yes, optarg);
}

static bool take_scene_option(int code, command *asked, gn_error *error) {
    switch (code) {
    case CAMERA:
        asked->camera = optarg;
        return true;
    case KIT:
        asked->kit = optarg;
        return true;
    case SHOW_FIT:
        asked->show_fit = optarg;
        return gn_is_image_name(optarg) ||
               gn_fail(error, "%s: --show-fit goes by the ending; use .png or .jpg", optarg);
    case OBJECT:
        asked->object = optarg;
        return true;
    case LIGHT:
        return (gn_light_method_from_name(optarg, &asked->light) && asked->light != GN_LIGHT_SKY &&
                asked->light != GN_LIGHT_VOXEL) ||
               gn_fail(error, "--light takes solver, partitions, kernel or face, not '%s'", optarg);
    case GAMMA:
        return gn_parse_number("--gamma", optarg, GN_MIN_GAMMA, GN_MAX_GAMMA, &asked->gamma, error);
    case PAPER:
        return gn_parse_number("--paper-albedo", optarg, GN_MIN_ALBEDO, 1, &asked->paper_albedo, error);
    case PROBE:
        return gn_parse_number("--probe-albedo", optarg, GN_MIN_ALBEDO, 1, &asked->probe_albedo, error);
    case OBJECT_ALBEDO:
        return gn_parse_number("--object-albedo", optarg, 0.01f, 1, &asked->object_albedo, error);
    case AT:
        return parse_place(optarg, &asked->at_mm, error);
    case TURN:
        return gn_parse_number("--turn", optarg, -360, 360, &asked->turn_deg, error);
    case SIZE:
        return gn_parse_number("--size-mm", optarg, 1, 1000, &asked->size_mm, error);
    default:
        return gn_up_axis_from_name(optarg, &asked->up) ||
               gn_fail(error, "--up takes y or z, not '%s'", optarg);
    }
}

static bool take_coding_option(int code, command *asked, gn_error *error) {
    bool zonal;
    switch (code) {
    case LOBES:
        return gn_parse_count("--lobes", optarg, 1, GN_MAX_ATOMS, &asked->lobes, error);
    case DICTIONARY:
        return gn_dictionary_kind_from_name(optarg, &asked->dictionary) ||
               gn_fail(error, "--dictionary takes iso, aniso, learned or vmf, not '%s'", optarg);
    case TRAIN:
        if (asked->training_count == MAX_TRAINING_SKIES)
            return gn_fail(error, "--train takes at most %d skies", MAX_TRAINING_SKIES);
        asked->training[asked->training_count++] = optarg;
        return true;
    case FORM:
        return parse_either("--form", "nonnegative", "l1", &asked->signs, error);
    case GRADIENT:
        if (!parse_either("--gradient", "harmonic", "zonal", &zonal, error))
            return false;
        asked->gradient = zonal ? GN_GRADIENT_ZONAL : GN_GRADIENT_HARMONIC;
        return true;
    default:
        asked->on_grid = true;
        return true;
    }
}

static bool take_wavelet_option(int code, command *asked, gn_error *error) {
    bool linear;
    switch (code) {
    case BETA:
        return gn_parse_number("--beta", optarg, 0, GN_MAX_BETA, &asked->beta, error);
    case BETA_MAP:
        asked->beta_map = optarg;
        return true;
    case KEEP:
        asked->keep = optarg;
        return true;
    case RELIEF:
        asked->relief = true;
        return true;
    case COAST:
        asked->relief = true;
        return gn_parse_number("--coast", optarg, 1e-6f, 1e6f, &asked->coast, error);
    case LEVEL:
        return gn_parse_count("--level", optarg, 1, GN_MAX_GEODESIC_LEVEL, &asked->level, error);
    default:
        if (!parse_either("--basis", "butterfly", "linear", &linear, error))
            return false;
        asked->basis = linear ? GN_WAVELET_LINEAR : GN_WAVELET_BUTTERFLY;
        return true;
    }
}

static bool is_picture_name(const char *path) {
    return gn_path_ends_with(path, ".exr") || gn_is_image_name(path);
}

static bool take_shading_option(int code, command *asked, gn_error *error) {
    static const char *const METHODS[] = {
        [GN_FILTERING_AUTO] = "auto", [GN_FILTERING_BANDS] = "bands", [GN_FILTERING_DIRECT] = "direct"};
    switch (code) {
    case BRDF:
        asked->brdf = optarg;
        return gn_brdf_parse(optarg, &(gn_brdf){0}, error);
    case ORDER:
        return gn_order_from_text(optarg, &asked->order, error);
    case BALL:
        asked->ball = optarg;
        return is_picture_name(optarg) ||
               gn_fail(error, "%s: --ball goes by the ending; use .png, .jpg or .exr", optarg);
    default:
        for (int i = 0; i < GN_COUNT(METHODS); i++)
            if (strcmp(optarg, METHODS[i]) == 0) {
                asked->filtering = (gn_filtering)i;
                return true;
            }
        return gn_fail(error, "--method takes auto, bands or direct, not '%s'", optarg);
    }
}

static bool take_option(int code, char **arguments, request *made, gn_error *error) {
    made->of_face |= code >= GN_OPTION_LANDMARKS || code == SHOW_FIT;
    if (code >= GN_OPTION_LANDMARKS)
        return gn_take_face_option(code, optarg, &made->asked.face, error);
    if (code == 'o')
        made->asked.output = optarg;
    else if (code == 'h')
        made->help = true;
    else if (code < CAMERA)
        return gn_refuse_option(code, arguments, error);
    else
        made->given[code - CAMERA] = true;
    if (code == STEPS)
        return gn_parse_count("--steps", optarg, 1, 10000000, &made->asked.steps, error);
    return code < CAMERA || code == VERSION ||
           (code < LOBES  ? take_scene_option
            : code < BETA ? take_coding_option
            : code < BRDF ? take_wavelet_option
                          : take_shading_option)(code, &made->asked, error);
}

static bool check_options(const request *made, gn_error *error) {
    for (int code = CAMERA; code < VERSION; code++) {
        const char *name = OPTIONS[code - CAMERA].name;
        if (!made->given[code - CAMERA])
            continue;
        if (code < made->verb->first_option || code > made->verb->last_option)
            return gn_fail(error, "--%s is not an option of %s", name, made->verb->name);
        if (made->asked.light == GN_LIGHT_FACE && code >= PAPER)
            return gn_fail(error, "--light face uses no kit; leave out --%s", name);
        if (!made->asked.object && code >= AT && code <= UP && code != KIT)
            return gn_fail(error, "--%s describes an --object, and there is none", name);
    }
    if (made->of_face && made->asked.light != GN_LIGHT_FACE)
        return gn_fail(error, "the options of a face need estimate --light face");
    if (made->asked.training_count && made->asked.dictionary != GN_DICTIONARY_LEARNED)
        return gn_fail(error, "--train needs --dictionary learned");
    if (made->asked.object && made->asked.light != GN_LIGHT_SOLVER)
        return gn_fail(error, "an --object has no partitions; leave out --light");
    if (made->asked.relief && !gn_is_map_name(made->asked.input))
        return gn_fail(error, "%s: a relief must be an EXR file", made->asked.input);
    return !made->verb->demand || made->given[made->verb->first_option - CAMERA] ||
           gn_fail(error, "%s", made->verb->demand);
}

static bool check_output(const request *made, gn_error *error) {
    const command *asked = &made->asked;
    if (!made->verb->input)
        return !asked->output || gn_fail(error, "%s writes no file; leave out -o", made->verb->name);
    bool is_texture = made->verb->run == run_wavelet && gn_is_image_name(asked->input);
    const char *ending = is_texture ? ".png" : made->verb->run == run_train ? GN_SKY_PRIORS_ENDING : ".exr";
    if (!asked->output ||
        !(is_texture ? is_picture_name(asked->output) : gn_path_ends_with(asked->output, ending)))
        return gn_fail(error, "say where to write with -o FILE%s", ending);
    const char *inputs[] = {asked->input, asked->camera,   asked->kit, asked->object,
                            asked->keep,  asked->beta_map, asked->ball};
    bool ok = gn_check_distinct(asked->ball, asked->input, error) &&
              gn_check_distinct(asked->show_fit, asked->input, error) &&
              gn_check_spares_face_files(asked->output, &asked->face, error);
    for (int i = 0; ok && i < GN_COUNT(inputs) + asked->training_count; i++)
        ok = gn_check_distinct(
            asked->output, i < GN_COUNT(inputs) ? inputs[i] : asked->training[i - GN_COUNT(inputs)], error);
    return ok;
}

static bool parse(int count, char **arguments, request *made, gn_error *error) {
    *made = (request){.asked.kit = GN_DEFAULT_KIT};
    for (int code; (code = getopt_long(count, arguments, ":ho:", OPTIONS, NULL)) != -1;)
        if (!take_option(code, arguments, made, error))
            return false;
    if (made->help || made->given[VERSION - CAMERA])
        return true;
    for (int i = 0; optind < count && i < GN_COUNT(VERBS); i++)
        if (strcmp(arguments[optind], VERBS[i].name) == 0)
            made->verb = &VERBS[i];
    if (!made->verb)
        return gn_fail(error, "start with a command: estimate, fit, compress, wavelet, shade or train");
    if (count - optind != (made->verb->input ? 2 : 1))
        return gn_fail(error, "%s takes %s %s", made->verb->name, made->verb->input ? "one" : "no",
                       made->verb->input ? made->verb->input : "file");
    made->asked.input = arguments[optind + 1];
    if (!made->given[DICTIONARY - CAMERA] && made->verb->run == run_fit)
        made->asked.dictionary = GN_DICTIONARY_ANISO;
    return check_options(made, error) && check_output(made, error);
}

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "gnomon-env");
    request made;
    gn_error error;
    if (!parse(count, arguments, &made, &error))
        return gn_terminal_usage_error(&terminal, &error);
    if (made.help || !made.verb)
        return gn_terminal_print_about(&terminal, made.help ? HELP : NULL);
    const char *output = made.asked.output;
    if ((output && !gn_output_check(output, &error)) || !made.verb->run(&made.asked, &terminal, &error))
        return gn_terminal_failure(&terminal, &error);
    if (output)
        gn_tell(gn_terminal_listener(&terminal), "wrote %s", output);
    return GN_EXIT_DONE;
}
