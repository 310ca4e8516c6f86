/* How every program reads its command line. For programs, not for library code. */
#pragma once

#include <getopt.h>
#include <stdint.h>

#include "session/cli/terminal.h"

/* A program's own options have codes from the first up to the face's, which are in
 * session/cli/face_options.h. */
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

typedef struct {
    const struct option *options;
    uint64_t given; /* a bit for each code */
    bool help;
    const char *output;
    char *const *words; /* those that are no options */
    int count;
} gn_arguments;

/* Reads getopt's optarg into a program's own command. */
typedef bool gn_option_taker(int code, void *command, gn_error *error);

/* Every failure is wrong usage. */
bool gn_arguments_read(int count, char **words, const struct option *options, gn_option_taker *take,
                       void *command, gn_arguments *arguments, gn_error *error);

static inline bool gn_was_given(const gn_arguments *arguments, int code) {
    return arguments->given >> (code - GN_FIRST_OPTION) & 1;
}

/* The name of the first option that was given between two codes, or NULL. */
const char *gn_given_between(const gn_arguments *arguments, int first, int last);

/* A command within a program, and the codes of its options. */
typedef struct {
    const char *name;
    int first_option, last_option;
} gn_verb;

/* Takes it off the words, and refuses the other verbs' options. A face's are left to the caller. */
bool gn_take_verb(gn_arguments *arguments, const gn_verb *verbs, int count, int *index, gn_error *error);

typedef struct {
    const char *name, *help;
    const struct option *options;
    gn_option_taker *take;
    bool (*settle)(gn_arguments *arguments, void *command, gn_error *error); /* a failure is wrong usage */
    bool (*run)(const void *command, gn_terminal *terminal, gn_error *error);
} gn_tool;

/* The whole of a companion program's main function. The command holds its defaults. */
gn_exit gn_tool_main(const gn_tool *tool, void *command, int count, char **words);

bool gn_parse_number(const char *option, const char *text, float min, float max, float *value,
                     gn_error *error);
bool gn_parse_count(const char *option, const char *text, int min, int max, int *value, gn_error *error);

/* Two whole numbers with an x between them, as in `example`. */
bool gn_parse_size(const char *option, const char *text, const char *example, int min, int max, int *width,
                   int *height, gn_error *error);

/* Two numbers with a comma between them. */
bool gn_parse_pair(const char *text, float pair[2]);

/* `choices` are separated by bars, as in "y|z". Returns the text's place among them, or -1. */
int gn_parse_choice(const char *option, const char *text, const char *choices, gn_error *error);

/* Fails if writing `output` would destroy `input`. Either may be NULL. */
bool gn_check_distinct(const char *output, const char *input, gn_error *error);
