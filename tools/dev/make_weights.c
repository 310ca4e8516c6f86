/* Searches for a voxel probe's slot weights, and writes them to standard output as a file for
 * probes/weights/. Run it as `make-weights 3` or `make-weights 5`. It is not installed. */
#include <stdio.h>
#include <string.h>

#include "light/voxel/weights.h"
#include "session/cli/terminal.h"

static void print_method(const char *name, const gn_slot_weights *weights) {
    printf(",\n\"%s\": [", name);
    for (int slot = 0; slot < GN_SLOTS; slot++) {
        printf("%s\n[", slot ? "," : "");
        for (int i = 0; i < GN_MAX_TERMS && weights->terms[slot][i].weight != 0; i++)
            printf("%s[%.0f, %.4g]", i ? ", " : "", weights->terms[slot][i].slot,
                   weights->terms[slot][i].weight);
        putchar(']');
    }
    putchar(']');
}

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "make-weights");
    if (count != 2 || (strcmp(arguments[1], "3") != 0 && strcmp(arguments[1], "5") != 0)) {
        fputs("Usage: make-weights 3|5 > FILE.json\n", stderr);
        return GN_EXIT_USAGE;
    }
    int arm_cubes = (arguments[1][0] - '0') / 2;
    gn_slot_weights direct, global;
    gn_error error;
    if (!gn_slot_weights_search(arm_cubes, GN_FILL_DIRECT, &direct, &error) ||
        !gn_slot_weights_search(arm_cubes, GN_FILL_GLOBAL, &global, &error))
        return gn_terminal_failure(&terminal, &error);
    printf("{\"version\": 1");
    print_method("direct", &direct);
    print_method("global", &global);
    return puts("}") < 0 ? GN_EXIT_FAILED : GN_EXIT_DONE;
}
