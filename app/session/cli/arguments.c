#include "session/cli/arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "output/overwrite.h"

/* Explains what getopt_long has just refused. */
static bool refuse_option(int code, char *const *arguments, gn_error *error) {
    const char *word = arguments[optind - 1];
    if (code == ':')
        return gn_fail(error, "%s needs a value", word);
    if (optopt > ' ' && optopt < 127 && strncmp(word, "--", 2) != 0)
        return gn_fail(error, "unknown option -%c", optopt);
    return gn_fail(error, "unknown option %s", word);
}

bool gn_arguments_read(int count, char **words, const struct option *options, gn_option_taker *take,
                       void *command, gn_arguments *arguments, gn_error *error) {
    *arguments = (gn_arguments){.options = options};
    for (int code; (code = getopt_long(count, words, ":ho:", options, NULL)) != -1;) {
        if (code == '?' || code == ':')
            return refuse_option(code, words, error);
        if (code == 'o' && arguments->output_count == GN_MAX_OUTPUT_OPTIONS)
            return gn_fail(error, "--output may be given at most %d times", GN_MAX_OUTPUT_OPTIONS);
        if (code == 'o')
            arguments->output = arguments->outputs[arguments->output_count++] = optarg;
        else if (code == 'h')
            arguments->help = true;
        else if (code == GN_OPTION_VERSION || take(code, command, error))
            arguments->given |= UINT64_C(1) << (code - GN_FIRST_OPTION);
        else
            return false;
    }
    arguments->words = words + optind;
    arguments->count = count - optind;
    return true;
}

const char *gn_given_between(const gn_arguments *arguments, int first, int last) {
    for (const struct option *option = arguments->options; option->name; option++)
        if (option->val >= first && option->val <= last && gn_was_given(arguments, option->val))
            return option->name;
    return NULL;
}

enum { LIST_SIZE = 200 };

/* Appends an item to a list of the form "a, b or c". */
static void add_to_list(char list[LIST_SIZE], const char *item, int length, bool is_last) {
    const size_t used = strlen(list);
    snprintf(list + used, LIST_SIZE - used, "%s%.*s", !used ? "" : is_last ? " or " : ", ", length, item);
}

bool gn_take_verb(gn_arguments *arguments, const gn_verb *verbs, int count, int *index, gn_error *error) {
    char list[LIST_SIZE] = "";
    for (*index = 0;
         *index < count && !(arguments->count && strcmp(arguments->words[0], verbs[*index].name) == 0);
         ++*index)
        add_to_list(list, verbs[*index].name, (int)strlen(verbs[*index].name), *index == count - 1);
    if (*index == count)
        return gn_fail(error, "start with a command: %s", list);
    arguments->words++;
    arguments->count--;
    const gn_verb *verb = &verbs[*index];
    const char *before = gn_given_between(arguments, GN_FIRST_OPTION, verb->first_option - 1),
               *misplaced =
                   before ? before
                          : gn_given_between(arguments, verb->last_option + 1, GN_FIRST_FACE_OPTION - 1);
    return !misplaced || gn_fail(error, "--%s is not an option of %s", misplaced, verb->name);
}

static gn_exit run_tool(const gn_tool *tool, void *command, int count, char **words, gn_terminal *terminal) {
    gn_arguments arguments;
    gn_error error;
    if (!gn_arguments_read(count, words, tool->options, tool->take, command, &arguments, &error))
        return gn_terminal_usage_error(terminal, &error);
    if (arguments.help || gn_was_given(&arguments, GN_OPTION_VERSION))
        return gn_terminal_print_about(terminal,
                                       gn_was_given(&arguments, GN_OPTION_VERSION) ? NULL : tool->help);
    if (!tool->finish_parsing(&arguments, command, &error))
        return gn_terminal_usage_error(terminal, &error);
    return tool->run(command, terminal, &error) ? GN_EXIT_DONE : gn_terminal_failure(terminal, &error);
}

gn_exit gn_tool_main(const gn_tool *tool, void *command, int count, char **words) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, tool->name);
    return gn_terminal_finish(&terminal, run_tool(tool, command, count, words, &terminal));
}

bool gn_parse_number(const char *option, const char *text, float min, float max, float *value,
                     gn_error *error) {
    char *end = NULL;
    *value = strtof(text, &end);
    return (end != text && !*end && *value >= min && *value <= max) ||
           gn_fail(error, "%s takes a number from %g to %g, not '%s'", option, min, max, text);
}

bool gn_parse_count(const char *option, const char *text, int min, int max, int *value, gn_error *error) {
    char *end = NULL;
    long number = strtol(text, &end, 10);
    *value = (int)number;
    return (end != text && !*end && number >= min && number <= max) ||
           gn_fail(error, "%s takes a whole number from %d to %d, not '%s'", option, min, max, text);
}

bool gn_parse_size(const char *option, const char *text, const char *example, int min, int max, int *width,
                   int *height, gn_error *error) {
    char *end = NULL;
    long first = strtol(text, &end, 10), second = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
    *width = (int)first;
    *height = (int)second;
    return (!*end && first >= min && second >= min && first <= max && second <= max) ||
           gn_fail(error, "%s takes a size such as %s, from %d to %d each way, not '%s'", option, example,
                   min, max, text);
}

bool gn_parse_pair(const char *text, float pair[2]) {
    char *comma, *end;
    pair[0] = strtof(text, &comma);
    if (comma == text || *comma != ',')
        return false;
    pair[1] = strtof(comma + 1, &end);
    return end > comma + 1 && !*end;
}

int gn_parse_choice(const char *option, const char *text, const char *choices, gn_error *error) {
    char list[LIST_SIZE] = "";
    for (int index = 0; *choices; index++) {
        const size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(text, choices, length) == 0)
            return index;
        add_to_list(list, choices, (int)length, !choices[length]);
        choices += length + (choices[length] != 0);
    }
    gn_error_set(error, "%s takes %s, not '%s'", option, list, text);
    return -1;
}

bool gn_check_distinct(const char *output, const char *input, gn_error *error) {
    gn_writes writes = {0};
    gn_writes_add_file(&writes, output);
    return gn_writes_spare_file(&writes, input, error);
}
