/* Parses the command line for all of Gnomon's programs. It uses getopt's global state, so call it from one
 * thread, and never from library code. */
#pragma once

#include <getopt.h>
#include <stdint.h>

#include "session/cli/terminal.h"

/* A program's own option codes run from GN_FIRST_OPTION up to GN_FIRST_FACE_OPTION, where those of
 * session/cli/face_options.h begin. */
enum {
    GN_FIRST_OPTION = 256,
    GN_FIRST_FACE_OPTION = GN_FIRST_OPTION + 48,
    GN_OPTION_VERSION = GN_FIRST_OPTION + 63
};

/* Every table of options ends with these. */
// clang-format off
#define GN_COMMON_OPTIONS                               \
    {"output", required_argument, NULL, 'o'},           \
    {"help", no_argument, NULL, 'h'},                   \
    {"version", no_argument, NULL, GN_OPTION_VERSION},  \
    {0}
// clang-format on

enum { GN_MAX_OUTPUT_OPTIONS = 16 };

/* A parsed command line. It borrows the table of options and the program's arguments. */
typedef struct {
    const struct option *options;
    uint64_t given; /* Bit (code - GN_FIRST_OPTION) is set for each option that was given. */
    bool help;
    const char *output;                         /* The last value of --output, or NULL. */
    const char *outputs[GN_MAX_OUTPUT_OPTIONS]; /* All its values, of which there are `output_count`. */
    int output_count;
    char *const *words; /* The positional arguments, of which there are `count`. */
    int count;
} gn_arguments;

/* Stores one option in a program's own command struct. The option's value is in getopt's optarg. */
typedef bool gn_option_taker(int code, void *command, gn_error *error);

/* Parses the options, and calls `take` for each of the program's own. Every failure is a usage error. */
bool gn_arguments_read(int count, char **words, const struct option *options, gn_option_taker *take,
                       void *command, gn_arguments *arguments, gn_error *error);

static inline bool gn_was_given(const gn_arguments *arguments, int code) {
    return arguments->given >> (code - GN_FIRST_OPTION) & 1;
}

/* Returns the name of the first option in the table that was given and has a code from `first` to `last`, or
 * NULL. */
const char *gn_given_between(const gn_arguments *arguments, int first, int last);

/* A verb is a subcommand. It accepts the options whose codes lie in an inclusive range. */
typedef struct {
    const char *name;
    int first_option, last_option;
} gn_verb;

/* Removes the verb from the positional arguments, and writes its `index`. Fails if an option of another verb
 * was given. The caller must check the face options. */
bool gn_take_verb(gn_arguments *arguments, const gn_verb *verbs, int count, int *index, gn_error *error);

/* Describes a companion program to gn_tool_main. All that it points to is borrowed. */
typedef struct {
    const char *name, *help;
    const struct option *options;
    gn_option_taker *take;
    /* Checks the arguments together, and completes the command. A failure is a usage error. */
    bool (*finish_parsing)(gn_arguments *arguments, void *command, gn_error *error);
    bool (*run)(const void *command, gn_terminal *terminal, gn_error *error);
} gn_tool;

/* Does all of a companion program's main function. On entry, `command` holds the program's defaults. */
gn_exit gn_tool_main(const gn_tool *tool, void *command, int count, char **words);

/* These parse an option's value, which must lie from `min` to `max`. `option` names it in the error. */
bool gn_parse_number(const char *option, const char *text, float min, float max, float *value,
                     gn_error *error);
bool gn_parse_count(const char *option, const char *text, int min, int max, int *value, gn_error *error);

/* Parses two whole numbers with an x between them. The error quotes `example`. */
bool gn_parse_size(const char *option, const char *text, const char *example, int min, int max, int *width,
                   int *height, gn_error *error);

/* Parses two numbers with a comma between them. */
bool gn_parse_pair(const char *text, float pair[2]);

/* Returns the index of the text among `choices`, which are separated by bars, as in "y|z". Returns -1, with
 * an error, if it is none of them. */
int gn_parse_choice(const char *option, const char *text, const char *choices, gn_error *error);

/* Fails if writing `output` would destroy `input`. Either may be NULL. See output/overwrite.h for inputs that
 * refer to other files. */
bool gn_check_distinct(const char *output, const char *input, gn_error *error);
