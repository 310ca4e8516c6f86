/* Parses and checks gnomon-env's command line, and runs the subcommand. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "io/file.h"
#include "io/image_file.h"
#include "io/map/map_file.h"
#include "scene/reflect/brdf.h"
#include "scene/scene.h"

static const char HELP[] =
    "Usage: gnomon-env estimate PHOTO|CLIP -o SKY.exr [OPTION]...\n"
    "       gnomon-env fit SKY.exr --lobes N -o FIT.exr [OPTION]...\n"
    "       gnomon-env compress [OPTION]...\n"
    "       gnomon-env wavelet SKY.exr --beta B -o OUT.exr [OPTION]...\n"
    "       gnomon-env shade SKY.exr --brdf BRDF -o OUT.exr [OPTION]...\n"
    "       gnomon-env train FOLDER -o WEIGHTS.gns [--steps N]\n"
    "Works on latitude-longitude environment maps, laid out as Blender's are.\n"
    "\n"
    "estimate writes the light in a photo or a clip of the kit or of a face, and lists\n"
    "its lamps. A clip's light is pooled over all the frames in which it is constant.\n"
    "  --time SECONDS      of a clip whose light changes (its longest constant light)\n"
    "  --camera FILE       OpenCV calibration file; without one, the focal length is\n"
    "                      estimated from the sheet\n"
    "  --kit NAME|FILE     the printed kit (" GN_DEFAULT_KIT ")\n"
    "  --light METHOD      solver, partitions, kernel or face (solver)\n"
    "  --gamma G           a power law in place of the calibrated or measured tone curve\n"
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
    CAMERA = GN_FIRST_OPTION,
    LIGHT,
    GAMMA,
    TIME,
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
    STEPS
};

static const struct option OPTIONS[] = {
    {"camera", required_argument, NULL, CAMERA},
    {"light", required_argument, NULL, LIGHT},
    {"gamma", required_argument, NULL, GAMMA},
    {"time", required_argument, NULL, TIME},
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
    GN_FACE_OPTIONS,
    GN_COMMON_OPTIONS,
};

enum { ESTIMATE, FIT, COMPRESS, WAVELET, SHADE, LEARN };

static const gn_verb VERBS[] = {
    [ESTIMATE] = {.name = "estimate", .first_option = CAMERA, .last_option = UP},
    [FIT] = {.name = "fit", .first_option = LOBES, .last_option = ON_GRID},
    [COMPRESS] = {.name = "compress", .first_option = KIT, .last_option = ON_GRID},
    [WAVELET] = {.name = "wavelet", .first_option = BETA, .last_option = LEVEL},
    [SHADE] = {.name = "shade", .first_option = BRDF, .last_option = BALL},
    [LEARN] = {.name = "train", .first_option = STEPS, .last_option = STEPS},
};

static const struct {
    const char *input; /* The input's name in messages, or NULL if the verb reads and writes no file. */
    /* If this is set, the verb's first option is required, and this message asks for it. */
    const char *missing_option;
    bool (*run)(const command *asked, gn_terminal *terminal, gn_error *error);
} JOBS[] = {
    [ESTIMATE] = {.input = "PHOTO or CLIP", .run = run_estimate},
    [FIT] = {.input = "SKY.exr", .missing_option = "say how many lobes with --lobes N", .run = run_fit},
    [COMPRESS] = {.run = run_compress},
    [WAVELET] = {.input = "SKY.exr",
                 .missing_option = "say how to change it with --beta B; 0.7 smooths, and 1.2 enhances",
                 .run = run_wavelet},
    [SHADE] = {.input = "SKY.exr",
               .missing_option = "say which surface with --brdf: " GN_BRDF_NAMES,
               .run = run_shade},
    [LEARN] = {.input = "FOLDER", .run = run_train},
};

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
    case TIME:
        asked->has_time = true;
        return gn_parse_number("--time", optarg, 0, 1e6f, &asked->time_s, error);
    case PAPER:
        return gn_parse_number("--paper-albedo", optarg, GN_MIN_ALBEDO, 1, &asked->paper_albedo, error);
    case PROBE:
        return gn_parse_number("--probe-albedo", optarg, GN_MIN_ALBEDO, 1, &asked->probe_albedo, error);
    case OBJECT_ALBEDO:
        return gn_parse_number("--object-albedo", optarg, 0.01f, 1, &asked->object_albedo, error);
    case AT:
        return (gn_parse_pair(optarg, asked->at_mm.raw) && glms_vec2_norm(asked->at_mm) < GN_MAX_LENGTH_MM) ||
               gn_fail(error, "--at takes two lengths in mm, such as 20,-15, not '%s'", optarg);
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
    int choice;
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
        choice = gn_parse_choice("--form", optarg, "nonnegative|l1", error);
        asked->allow_negative = choice == 1;
        return choice >= 0;
    case GRADIENT:
        choice = gn_parse_choice("--gradient", optarg, "harmonic|zonal", error);
        asked->gradient = choice == 1 ? GN_GRADIENT_ZONAL : GN_GRADIENT_HARMONIC;
        return choice >= 0;
    default:
        asked->on_grid = true;
        return true;
    }
}

static bool take_wavelet_option(int code, command *asked, gn_error *error) {
    int choice;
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
        choice = gn_parse_choice("--basis", optarg, "butterfly|linear", error);
        asked->basis = choice == 1 ? GN_WAVELET_LINEAR : GN_WAVELET_BUTTERFLY;
        return choice >= 0;
    }
}

static bool is_picture_name(const char *path) {
    return gn_path_ends_with(path, ".exr") || gn_is_image_name(path);
}

static bool take_shading_option(int code, command *asked, gn_error *error) {
    static const gn_filtering METHODS[] = {GN_FILTERING_AUTO, GN_FILTERING_BANDS, GN_FILTERING_DIRECT};
    int choice;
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
        choice = gn_parse_choice("--method", optarg, "auto|bands|direct", error);
        asked->filtering = METHODS[gn_max(choice, 0)];
        return choice >= 0;
    }
}

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    if (code >= GN_FIRST_FACE_OPTION)
        return gn_take_face_option(code, optarg, &asked->face, error);
    if (code == STEPS)
        return gn_parse_count("--steps", optarg, 1, 10000000, &asked->steps, error);
    return (code < LOBES  ? take_scene_option
            : code < BETA ? take_coding_option
            : code < BRDF ? take_wavelet_option
                          : take_shading_option)(code, asked, error);
}

static bool check_options(const gn_arguments *arguments, const command *asked, gn_error *error) {
    const char *place = gn_given_between(arguments, AT, OBJECT_ALBEDO),
               *of_object = place ? place : gn_given_between(arguments, SIZE, UP),
               *missing_option = JOBS[asked->verb].missing_option;
    if (!gn_check_face_options(arguments, asked->light == GN_LIGHT_FACE, SHOW_FIT, PAPER, UP, error))
        return false;
    if (of_object && !asked->object)
        return gn_fail(error, "--%s describes an --object, and there is none", of_object);
    if (asked->training_count && asked->dictionary != GN_DICTIONARY_LEARNED)
        return gn_fail(error, "--train needs --dictionary learned");
    if (asked->object && asked->light != GN_LIGHT_SOLVER)
        return gn_fail(error, "an --object has no partitions; leave out --light");
    if (asked->relief && !gn_is_map_name(asked->input))
        return gn_fail(error, "%s: a relief must be an EXR file", asked->input);
    return !missing_option || gn_was_given(arguments, VERBS[asked->verb].first_option) ||
           gn_fail(error, "%s", missing_option);
}

static bool check_nothing_overwritten(const command *asked, gn_error *error) {
    gn_writes writes = {0};
    gn_writes_add_file(&writes, asked->output);
    gn_writes_add_file(&writes, asked->ball);
    gn_writes_add_file(&writes, asked->show_fit);
    const char *const files[] = {asked->input, asked->camera, asked->keep, asked->beta_map};
    bool ok = gn_writes_are_apart(&writes, error) && gn_writes_spare_kit(&writes, asked->kit, error) &&
              gn_writes_spare_model(&writes, asked->object, error) &&
              gn_writes_spare_material(&writes, asked->brdf, error) &&
              gn_writes_spare_face(&writes, &asked->face, error) &&
              (asked->verb != LEARN || spare_training_folder(&writes, asked->input, error));
    for (int i = 0; ok && i < GN_COUNT(files); i++)
        ok = gn_writes_spare_file(&writes, files[i], error);
    for (int i = 0; ok && i < asked->training_count; i++)
        ok = gn_writes_spare_file(&writes, asked->training[i], error);
    return ok;
}

static bool check_output(const command *asked, gn_error *error) {
    if (!JOBS[asked->verb].input)
        return !asked->output || gn_fail(error, "%s writes no file; leave out -o", VERBS[asked->verb].name);
    const bool is_texture = asked->verb == WAVELET && gn_is_photo_name(asked->input);
    const char *ending = is_texture ? ".png" : asked->verb == LEARN ? GN_SKY_PRIORS_ENDING : ".exr";
    if (!asked->output ||
        !(is_texture ? is_picture_name(asked->output) : gn_path_ends_with(asked->output, ending)))
        return gn_fail(error, "say where to write with -o FILE%s", ending);
    return check_nothing_overwritten(asked, error);
}

static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    if (!gn_take_verb(arguments, VERBS, GN_COUNT(VERBS), &asked->verb, error))
        return false;
    const char *input = JOBS[asked->verb].input;
    if (arguments->count != (input ? 1 : 0))
        return gn_fail(error, "%s takes %s %s", VERBS[asked->verb].name, input ? "one" : "no",
                       input ? input : "file");
    asked->input = input ? arguments->words[0] : NULL;
    asked->output = arguments->output;
    if (asked->verb == FIT && !gn_was_given(arguments, DICTIONARY))
        asked->dictionary = GN_DICTIONARY_ANISO;
    return check_options(arguments, asked, error) && check_output(asked, error);
}

static bool run(const void *context, gn_terminal *terminal, gn_error *error) {
    const command *asked = context;
    bool ok = (!asked->output || gn_output_check(asked->output, error)) &&
              JOBS[asked->verb].run(asked, terminal, error);
    if (ok && asked->output)
        gn_tell(gn_terminal_listener(terminal), "wrote %s", asked->output);
    return ok;
}

int main(int count, char **arguments) {
    command asked = {.kit = GN_DEFAULT_KIT};
    return gn_tool_main(&(gn_tool){.name = "gnomon-env",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = run},
                        &asked, count, arguments);
}
