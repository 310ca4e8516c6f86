/* The gnomon-operator program. */
#include <getopt.h>
#include <string.h>

#include "command.h"
#include "io/file.h"
#include "poisson/kernel.h"
#include "spectral/catalogue.h"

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
    GAUSSIANS = 256,
    STEPS,
    WALKS,
    INVERSE,
    KNOWN,
    ILLUMINANT,
    OBSERVER,
    METHOD,
    SAMPLES,
    PATHS,
    MERGE,
    VERSION
};

/* In the order of their codes. */
static const struct option OPTIONS[] = {
    {"gaussians", required_argument, NULL, GAUSSIANS},
    {"steps", required_argument, NULL, STEPS},
    {"walks", required_argument, NULL, WALKS},
    {"inverse", no_argument, NULL, INVERSE},
    {"known", required_argument, NULL, KNOWN},
    {"illuminant", required_argument, NULL, ILLUMINANT},
    {"observer", required_argument, NULL, OBSERVER},
    {"method", required_argument, NULL, METHOD},
    {"samples", required_argument, NULL, SAMPLES},
    {"paths", required_argument, NULL, PATHS},
    {"merge", required_argument, NULL, MERGE},
    {"version", no_argument, NULL, VERSION},
    {"output", required_argument, NULL, 'o'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

typedef struct {
    const char *name;
    int first_option, last_option;
    bool (*check)(const command *asked, gn_error *error);
    bool (*run)(const command *asked, gn_terminal *terminal, gn_error *error);
} verb;

static const verb VERBS[] = {{"poisson", GAUSSIANS, KNOWN, check_poisson, run_poisson},
                             {"fluorescence", ILLUMINANT, MERGE, check_fluorescence, run_fluorescence}};

typedef struct {
    const verb *verb;
    command asked;
    bool help, given[VERSION + 1 - GAUSSIANS];
} request;

static bool parse_method(const char *text, spectral_method *method, gn_error *error) {
    static const char *const NAMES[] = {
        [BY_BACKWARD] = "backward", [BY_FORWARD] = "forward", [BY_DENSE] = "dense"};
    for (int i = 0; i < GN_COUNT(NAMES); i++)
        if (strcmp(text, NAMES[i]) == 0) {
            *method = (spectral_method)i;
            return true;
        }
    return gn_fail(error, "--method takes backward, forward or dense, not '%s'", text);
}

static bool take_option(int code, char **arguments, command *asked, gn_error *error) {
    switch (code) {
    case 'o':
        asked->output = optarg;
        return true;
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
    case MERGE:
        return gn_parse_count("--merge", optarg, 1, 64, &asked->merge, error);
    default:
        return code == 'h' || code == VERSION || gn_refuse_option(code, arguments, error);
    }
}

static bool parse(int count, char **arguments, request *made, gn_error *error) {
    *made = (request){0};
    command *asked = &made->asked;
    for (int code; (code = getopt_long(count, arguments, ":ho:", OPTIONS, NULL)) != -1;) {
        if (!take_option(code, arguments, asked, error))
            return false;
        made->help |= code == 'h';
        if (code >= GAUSSIANS)
            made->given[code - GAUSSIANS] = true;
    }
    if (made->help || made->given[VERSION - GAUSSIANS])
        return true;
    for (int i = 0; optind < count && i < GN_COUNT(VERBS); i++)
        if (strcmp(arguments[optind], VERBS[i].name) == 0)
            made->verb = &VERBS[i];
    if (!made->verb)
        return gn_fail(error, "start with a command: poisson or fluorescence");
    for (int code = GAUSSIANS; code < VERSION; code++)
        if (made->given[code - GAUSSIANS] &&
            (code < made->verb->first_option || code > made->verb->last_option))
            return gn_fail(error, "--%s is not an option of %s", OPTIONS[code - GAUSSIANS].name,
                           made->verb->name);
    asked->inputs = arguments + optind + 1;
    asked->input_count = count - optind - 1;
    bool ok = made->verb->check(asked, error) && gn_check_distinct(asked->output, asked->known, error) &&
              gn_check_distinct(asked->output, asked->illuminant, error) &&
              gn_check_distinct(asked->output, asked->observer, error);
    for (int i = 0; ok && i < asked->input_count; i++)
        ok = gn_check_distinct(asked->output, asked->inputs[i], error);
    return ok;
}

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "gnomon-operator");
    request made;
    gn_error error;
    if (!parse(count, arguments, &made, &error))
        return gn_terminal_usage_error(&terminal, &error);
    if (!made.verb)
        return gn_terminal_print_about(&terminal, made.help ? HELP : NULL);
    const char *output = made.asked.output;
    if ((output && !gn_output_check(output, &error)) || !made.verb->run(&made.asked, &terminal, &error))
        return gn_terminal_failure(&terminal, &error);
    if (output)
        gn_tell(gn_terminal_listener(&terminal), "wrote %s", output);
    return GN_EXIT_DONE;
}
