/* The train command of gnomon-env: learns the sky models' weights and priors from a folder of skies. */
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "io/map/map_file.h"
#include "light/sky/train.h"

enum { HOLD_OUT_EVERY = 4 };

/* Index 0 holds the training skies, and index 1 the skies held out for testing. */
typedef struct {
    gn_sphere_grid grid;
    gn_real_sky *skies[2];
    int counts[2];
} corpus;

static int is_sky(const struct dirent *entry) {
    return entry->d_name[0] != '.' && gn_is_map_name(entry->d_name);
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

bool spare_training_folder(const gn_writes *writes, const char *folder, gn_error *error) {
    DIR *listing = opendir(folder);
    if (!listing)
        return true;
    bool ok = true;
    gn_path path;
    for (const struct dirent *entry; ok && (entry = readdir(listing));)
        ok = !is_sky(entry) || !gn_path_set(&path, NULL, "%s/%s", folder, entry->d_name) ||
             gn_writes_spare_file(writes, path.text, error);
    closedir(listing);
    return ok;
}

static bool read_folder(const char *folder, gn_progress progress, corpus *all, gn_error *error) {
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_sky, by_bytes);
    if (count < 0)
        return gn_fail(error, "%s: cannot read the folder: %s", folder, strerror(errno));
    bool ok = ((count >= HOLD_OUT_EVERY && count <= GN_MAX_CORPUS_SKIES) ||
               gn_fail(error, "%s: it holds %d .exr or .hdr files, and training takes from %d to %d", folder,
                       count, HOLD_OUT_EVERY, GN_MAX_CORPUS_SKIES)) &&
              (all->skies[0] = gn_alloc((size_t)count, sizeof(gn_real_sky), error)) &&
              (all->skies[1] = gn_alloc((size_t)count / HOLD_OUT_EVERY + 1, sizeof(gn_real_sky), error));
    for (int i = 0; i < count; i++) {
        const int held_out = i % HOLD_OUT_EVERY == 0;
        gn_path path;
        ok = ok && gn_path_set(&path, error, "%s/%s", folder, entries[i]->d_name) &&
             gn_real_sky_read(&all->grid, path.text, &all->skies[held_out][all->counts[held_out]++], error) &&
             (gn_progress_report(progress, (float)i / (float)count) || gn_fail(error, "interrupted"));
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static bool print_errors(const corpus *all, const gn_sky_priors *priors, gn_error *error) {
    printf("mean absolute error  autoencoder  sun-sky\n");
    for (int held_out = 0; held_out < 2; held_out++) {
        gn_sky_errors errors;
        if (!gn_sky_evaluate(&all->grid, all->skies[held_out], all->counts[held_out], priors, &errors, error))
            return false;
        printf("%5d %-13s  %11.3f  %7.3f\n", all->counts[held_out], held_out ? "kept back" : "trained on",
               errors.autoencoder, errors.sun_sky);
    }
    return true;
}

bool run_train(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_terminal_stage reading = {.terminal = terminal, .name = "reading"},
                      training = {.terminal = terminal, .name = "training"};
    gn_sky_priors priors = {0};
    corpus all = {0};
    gn_sphere_grid_init(&all.grid);
    bool ok = read_folder(asked->input, gn_terminal_stage_progress(&reading), &all, error) &&
              gn_sky_train(&all.grid, all.skies[0], all.counts[0],
                           asked->steps ? asked->steps : GN_DEFAULT_TRAINING_STEPS,
                           gn_terminal_stage_progress(&training), &priors, error);
    gn_terminal_progress(terminal, "", -1);
    ok = ok && gn_sky_priors_write(asked->output, &priors, error) && print_errors(&all, &priors, error);
    free(priors.weights);
    free(all.skies[0]);
    free(all.skies[1]);
    return ok;
}
