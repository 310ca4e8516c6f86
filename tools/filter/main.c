/* The gnomon-filter program. */
#include <string.h>

#include "cutout_file.h"
#include "filter.h"
#include "io/file.h"
#include "io/image_file.h"
#include "output/overwrite.h"
#include "scene/look/look.h"

static const char HELP[] =
    "Usage: gnomon-filter IMAGE --kernel KERNEL.exr [OPTION]... -o OUT\n"
    "       gnomon-filter IMAGE --denoise [--brush] [OPTION]... -o OUT\n"
    "       gnomon-filter IMAGE --look NAME -o OUT\n"
    "       gnomon-filter MODEL --look NAME -o FOLDER\n"
    "Filters a picture with a kernel of any size, takes out its noise, or stylises it or a\n"
    "model's textures. An IMAGE or OUT is an EXR or an ordinary picture, such as a PNG.\n"
    "Alpha and 16 bits are kept if the format of OUT can hold them.\n"
    "\n"
    "  -o, --output OUT    where to write\n"
    "  --kernel FILE       applied as OpenCV's filter2D does; an EXR is taken as it is, and\n"
    "                      an ordinary picture is scaled to add up to 1\n"
    "  --terms S           the Gaussians that stand for the kernel, up to 1000 (200)\n"
    "  --rotate DEGREES    turn the kernel anticlockwise\n"
    "  --scale FACTOR      enlarge the kernel (1); with --denoise, the smallest detail to\n"
    "                      keep, in pixels (1.2)\n"
    "  --vary MAP.exr      at each pixel, turn the kernel by the map's red, in degrees, and\n"
    "                      scale it by its green\n"
    "  --gl                apply the kernel in OpenGL\n"
    "  --denoise           smooth along edges and lines, and not across them\n"
    "  --strength FACTOR   of the noise that is measured in the picture (1)\n"
    "  --brush             open a window, and denoise only where you paint\n"
    "  --look NAME|FILE    cartoon, oil, watercolour, sketch, blueprint, spotlight or a\n"
    "                      LOOK.json: its filters and its palette\n"
    "  --wrap MODE         how an IMAGE goes on beyond its border, for a look: mirror,\n"
    "                      repeat or clamp (mirror)\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum { KERNEL = GN_FIRST_OPTION, TERMS, ROTATE, SCALE, VARY, GL, DENOISE, STRENGTH, BRUSH, LOOK, WRAP };

static const struct option OPTIONS[] = {
    {"kernel", required_argument, NULL, KERNEL}, {"terms", required_argument, NULL, TERMS},
    {"rotate", required_argument, NULL, ROTATE}, {"scale", required_argument, NULL, SCALE},
    {"vary", required_argument, NULL, VARY},     {"gl", no_argument, NULL, GL},
    {"denoise", no_argument, NULL, DENOISE},     {"strength", required_argument, NULL, STRENGTH},
    {"brush", no_argument, NULL, BRUSH},         {"look", required_argument, NULL, LOOK},
    {"wrap", required_argument, NULL, WRAP},     GN_COMMON_OPTIONS,
};

#define BIT(code) (1u << ((code)-KERNEL))

static bool parse_wrap(const char *text, uint32_t *wrap, gn_error *error) {
    static const uint32_t WRAPS[] = {GN_WRAP_MIRROR, GN_WRAP_REPEAT, GN_WRAP_CLAMP};
    const int choice = gn_parse_choice("--wrap", text, "mirror|repeat|clamp", error);
    *wrap = WRAPS[gn_max(choice, 0)];
    return choice >= 0;
}

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    switch (code) {
    case KERNEL:
        asked->kernel = optarg;
        return true;
    case VARY:
        asked->poses = optarg;
        return true;
    case LOOK:
        return gn_check_look_name("--look", asked->look = optarg, error);
    case TERMS:
        return gn_parse_count("--terms", optarg, 1, GN_MAX_KERNEL_TERMS, &asked->terms, error);
    case ROTATE:
        return gn_parse_number("--rotate", optarg, -3600, 3600, &asked->turn_deg, error);
    case SCALE:
        return gn_parse_number("--scale", optarg, 0.01f, MAX_KERNEL_SCALE, &asked->scale, error);
    case STRENGTH:
        return gn_parse_number("--strength", optarg, MIN_STRENGTH, MAX_STRENGTH, &asked->strength, error);
    case WRAP:
        return parse_wrap(optarg, &asked->wrap, error);
    default:
        return true;
    }
}

static bool check_one_job(unsigned given, gn_error *error) {
    static const struct {
        int code;
        unsigned takes;
    } JOBS[] = {{KERNEL, BIT(TERMS) | BIT(ROTATE) | BIT(SCALE) | BIT(VARY) | BIT(GL)},
                {DENOISE, BIT(SCALE) | BIT(STRENGTH) | BIT(BRUSH)},
                {LOOK, BIT(WRAP)}};
    for (int i = 0; i < GN_COUNT(JOBS); i++) {
        unsigned others = given & ~(BIT(JOBS[i].code) | JOBS[i].takes);
        if (given & BIT(JOBS[i].code))
            return !others ||
                   gn_fail(error, "--%s does not go with --%s", OPTIONS[__builtin_ctz(others)].name,
                           OPTIONS[JOBS[i].code - KERNEL].name);
    }
    return gn_fail(error, "say what to do, with --kernel, --denoise or --look");
}

static bool check_files(const command *asked, gn_error *error) {
    if (!asked->output)
        return gn_fail(error, "say where to write with -o OUT");
    if (is_model(asked->input))
        return asked->look ? gn_check_look_export(asked->output, asked->input, error)
                           : gn_fail(error, "%s: a model's textures take only --look", asked->input);
    if (!gn_is_image_name(asked->output) && !gn_path_ends_with(asked->output, ".exr"))
        return gn_fail(error, "%s: -o goes by the ending; use .exr, .png or .jpg", asked->output);
    return gn_check_distinct(asked->output, asked->input, error) &&
           gn_check_distinct(asked->output, asked->kernel, error) &&
           gn_check_distinct(asked->output, asked->poses, error);
}

static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    const unsigned given = (unsigned)arguments->given;
    asked->in_gl = given & BIT(GL);
    asked->brush = given & BIT(BRUSH);
    if (arguments->count != 1)
        return gn_fail(error, "give one IMAGE or MODEL to filter");
    asked->input = arguments->words[0];
    asked->output = arguments->output;
    if (!(given & BIT(SCALE)))
        asked->scale = given & BIT(DENOISE) ? GN_DENOISE_SCALE_PX : 1;
    if (given & BIT(DENOISE) &&
        (asked->scale < GN_MIN_DENOISE_SCALE_PX || asked->scale > GN_MAX_DENOISE_SCALE_PX))
        return gn_fail(error, "with --denoise, --scale takes a number from %g to %g", GN_MIN_DENOISE_SCALE_PX,
                       GN_MAX_DENOISE_SCALE_PX);
    return check_one_job(given, error) && check_files(asked, error);
}

bool read_input(const command *asked, gn_terminal *terminal, picture *input, gn_error *error) {
    input->listener = gn_terminal_listener(terminal);
    return gn_cutout_read(asked->input, (gn_photo_request){.max_side = MAX_PICTURE_SIDE}, input->listener,
                          &input->cutout, &input->is_precise, error);
}

bool write_output(const command *asked, const picture *input, const gn_map *colour, gn_error *error) {
    return gn_cutout_write(asked->output, &(gn_cutout){*colour, input->cutout.alpha}, input->is_precise,
                           input->listener, error);
}

static bool run(const void *context, gn_terminal *terminal, gn_error *error) {
    const command *asked = context;
    return (is_model(asked->input) || gn_output_check(asked->output, error)) &&
           (asked->kernel ? apply_kernel
            : asked->look ? apply_look
                          : denoise)(asked, terminal, error);
}

int main(int count, char **arguments) {
    command asked = {.terms = GN_DEFAULT_TERMS, .strength = 1, .wrap = GN_WRAP_MIRROR};
    return gn_tool_main(&(gn_tool){.name = "gnomon-filter",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = run},
                        &asked, count, arguments);
}
