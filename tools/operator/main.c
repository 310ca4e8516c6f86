/* The gnomon-operator program. */
#include <string.h>

#include "command.h"
#include "io/file.h"
#include "operator/poisson/kernel.h"
#include "scene/spectral/catalogue.h"

static const char HELP[] =
    "Usage: gnomon-operator poisson DOMAIN BOUNDARY -o OUT.exr [OPTION]...\n"
    "       gnomon-operator poisson DOMAIN -o KERNEL.gnk [OPTION]...\n"
    "       gnomon-operator fluorescence MATERIAL... [OPTION]...\n"
    "Applies integral operators that are held as sums of Gaussians.\n"
    "\n"
    "poisson solves Laplace's equation in the white of the picture DOMAIN. BOUNDARY has the\n"
    "same size, and gives the values just outside it. A domain's kernel is fitted once, and\n"
    "cached; a saved KERNEL.gnk can take DOMAIN's place.\n"
    "\n"
    "  --gaussians N       in the kernel (2000)\n"
    "  --steps N           of its fit (600)\n"
    "  --walks N           use no kernel, but N random walks from each pixel\n"
    "  --inverse           take a solution in BOUNDARY's place, and find the values outside\n"
    "  --known MASK        with --inverse, match the solution only where this is white\n"
    "\n"
    "fluorescence prints, as JSON, the colour of a light that has bounced off each MATERIAL in\n"
    "turn. A MATERIAL is a CSV file, of a reflectance or a re-radiation matrix, or:\n"
    "  highlighter-yellow  highlighter-green  highlighter-orange  highlighter-pink\n"
    "  brightened-paper\n"
    "\n"
    "  --illuminant NAME   daylight, incandescent, led, blacklight, a temperature such as\n"
    "                      4000K, or FILE.csv (daylight)\n"
    "  --observer FILE     colour-matching functions as CSV (the CIE's of 1931)\n"
    "  --method backward|forward|dense\n"
    "                      apply each material to the light; compose the materials first;\n"
    "                      or integrate the tables, with no Gaussians (backward)\n"
    "  --samples N         keep N Gaussians after each bounce, drawn at random\n"
    "  --paths N           with --samples, average so many draws (1000)\n"
    "  --merge N           merge them down to N after each bounce (48, if they would pass\n"
    "                      a million)\n"
    "\n"
    "  -o, --output FILE   where to write: a picture or a kernel; or the spectrum, as CSV\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum {
    GAUSSIANS = GN_FIRST_OPTION,
    STEPS,
    WALKS,
    INVERSE,
    KNOWN,
    ILLUMINANT,
    OBSERVER,
    METHOD,
    SAMPLES,
    PATHS,
    MERGE
};

static const struct option OPTIONS[] = {
    {"gaussians", required_argument, NULL, GAUSSIANS}, {"steps", required_argument, NULL, STEPS},
    {"walks", required_argument, NULL, WALKS},         {"inverse", no_argument, NULL, INVERSE},
    {"known", required_argument, NULL, KNOWN},         {"illuminant", required_argument, NULL, ILLUMINANT},
    {"observer", required_argument, NULL, OBSERVER},   {"method", required_argument, NULL, METHOD},
    {"samples", required_argument, NULL, SAMPLES},     {"paths", required_argument, NULL, PATHS},
    {"merge", required_argument, NULL, MERGE},         GN_COMMON_OPTIONS,
};

enum { POISSON, FLUORESCENCE };

static const gn_verb VERBS[] = {
    [POISSON] = {"poisson", GAUSSIANS, KNOWN}, [FLUORESCENCE] = {"fluorescence", ILLUMINANT, MERGE}};

static bool parse_method(const char *text, spectral_method *method, gn_error *error) {
    static const spectral_method METHODS[] = {BY_BACKWARD, BY_FORWARD, BY_DENSE};
    const int choice = gn_parse_choice("--method", text, "backward|forward|dense", error);
    *method = METHODS[gn_max(choice, 0)];
    return choice >= 0;
}

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    switch (code) {
    case INVERSE:
        asked->inverse = true;
        return true;
    case KNOWN:
        asked->known = optarg;
        return true;
    case OBSERVER:
        asked->observer = optarg;
        return true;
    case ILLUMINANT:
        asked->illuminant = optarg;
        return gn_check_illuminant_name(optarg, error);
    case GAUSSIANS:
        return gn_parse_count("--gaussians", optarg, 16, GN_MAX_POISSON_GAUSSIANS, &asked->gaussians, error);
    case STEPS:
        return gn_parse_count("--steps", optarg, 30, 100000, &asked->steps, error);
    case WALKS:
        return gn_parse_count("--walks", optarg, 1, 1000000, &asked->walks, error);
    case METHOD:
        return parse_method(optarg, &asked->method, error);
    case SAMPLES:
        return gn_parse_count("--samples", optarg, 1, 4096, &asked->samples, error);
    case PATHS:
        return gn_parse_count("--paths", optarg, 1, 10000000, &asked->paths, error);
    default:
        return gn_parse_count("--merge", optarg, 1, 64, &asked->merge, error);
    }
}

static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    if (!gn_take_verb(arguments, VERBS, GN_COUNT(VERBS), &asked->verb, error))
        return false;
    asked->output = arguments->output;
    asked->inputs = arguments->words;
    asked->input_count = arguments->count;
    bool ok = (asked->verb == POISSON ? check_poisson : check_fluorescence)(asked, error) &&
              gn_check_distinct(asked->output, asked->known, error) &&
              gn_check_distinct(asked->output, asked->illuminant, error) &&
              gn_check_distinct(asked->output, asked->observer, error);
    for (int i = 0; ok && i < asked->input_count; i++)
        ok = gn_check_distinct(asked->output, asked->inputs[i], error);
    return ok;
}

static bool run(const void *context, gn_terminal *terminal, gn_error *error) {
    const command *asked = context;
    bool ok = (!asked->output || gn_output_check(asked->output, error)) &&
              (asked->verb == POISSON ? run_poisson : run_fluorescence)(asked, terminal, error);
    if (ok && asked->output)
        gn_tell(gn_terminal_listener(terminal), "wrote %s", asked->output);
    return ok;
}

int main(int count, char **arguments) {
    return gn_tool_main(&(gn_tool){.name = "gnomon-operator",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = run},
                        &(command){0}, count, arguments);
}
