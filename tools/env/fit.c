/* The fit command of gnomon-env: approximates a sky with a few lobes. */
#include <stdio.h>
#include <stdlib.h>

#include "command.h"
#include "env/sparse/baselines.h"
#include "env/sparse/learn.h"
#include "env/sparse/refine.h"
#include "io/map/map_file.h"

enum { USUAL_HARMONICS = 25 };

static bool learn(const command *asked, const gn_map *signals, int count, gn_dictionary *dictionary,
                  gn_error *error) {
    gn_examples *examples = gn_alloc(1, sizeof *examples, error);
    bool ok = examples != NULL;
    for (int i = 0; ok && i < asked->training_count; i++) {
        gn_map sky;
        ok = gn_sky_read(asked->training[i], &sky, error) && gn_examples_add(examples, &sky, error);
        gn_map_free(&sky);
    }
    for (int i = 0; ok && !asked->training_count && i < count; i++)
        ok = gn_examples_add(examples, &signals[i], error);
    if (ok)
        gn_dictionary_learn(dictionary, examples);
    free(examples);
    return ok;
}

gn_correlator *prepare_coding(const command *asked, const gn_map *signals, int count,
                              gn_dictionary *dictionary, gn_error *error) {
    gn_dictionary_init(dictionary, asked->dictionary);
    if (asked->dictionary == GN_DICTIONARY_LEARNED && !learn(asked, signals, count, dictionary, error))
        return NULL;
    return gn_correlator_create(&(gn_correlator_options){.dictionary = dictionary, .method = asked->gradient},
                                error);
}

static void print_row(const char *name, gn_baseline row) {
    printf("%-14s %5d  %7d  %8.5f\n", name, row.terms, row.numbers, row.error);
}

static bool report(const command *asked, const gn_map *sky, const gn_map *fit, const gn_code *code,
                   gn_error *error) {
    int numbers = gn_code_size(code, asked->dictionary, 3);
    gn_baseline haar;
    if (!gn_haar_baseline(sky, 3, numbers, &haar, error))
        return false;
    printf("%-14s %5s  %7s  %8s\n", "", "terms", "numbers", "L2 error");
    print_row("lobes",
              (gn_baseline){.terms = code->count, .numbers = numbers, .error = gn_map_error(sky, fit)});
    print_row("harmonics", gn_harmonics_baseline(sky, 3, numbers));
    print_row("Haar wavelets", haar);
    print_row("25 harmonics", gn_harmonics_baseline(sky, 3, 3 * USUAL_HARMONICS));
    return true;
}

bool run_fit(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_map sky, fit = {0};
    gn_dictionary dictionary;
    gn_code code;
    gn_terminal_stage choosing = {.terminal = terminal, .name = "choosing lobes"},
                      refining = {.terminal = terminal, .name = "refining lobes"};
    gn_correlator *correlator =
        gn_sky_read(asked->input, &sky, error) ? prepare_coding(asked, &sky, 1, &dictionary, error) : NULL;
    gn_coding_options first = {.atoms = asked->lobes,
                               .allow_negative = asked->allow_negative,
                               .progress = gn_terminal_stage_progress(&choosing)},
                      second = {.atoms = asked->lobes,
                                .allow_negative = asked->allow_negative,
                                .progress = gn_terminal_stage_progress(&refining)};
    bool ok = correlator && gn_code_pursue(correlator, &sky, &first, &code, error) &&
              (asked->on_grid || gn_code_refine(asked->dictionary, &sky, &second, &code, error)) &&
              gn_map_alloc(&fit, sky.width, sky.height, error);
    gn_terminal_progress(terminal, "", -1);
    if (ok) {
        gn_code_paint(&code, 1, &fit);
        ok = report(asked, &sky, &fit, &code, error) && gn_map_write(asked->output, &fit, error);
    }
    if (ok && asked->dictionary == GN_DICTIONARY_LEARNED && !asked->training_count)
        gn_tell(gn_terminal_listener(terminal),
                "the filters were learned from this sky and are not counted in its size; --train "
                "learns them from others");
    gn_correlator_destroy(&correlator);
    gn_map_free(&sky);
    gn_map_free(&fit);
    return ok;
}
