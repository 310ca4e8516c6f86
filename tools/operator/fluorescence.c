/* The fluorescence command of gnomon-operator: prints the colour of a light after a chain of bounces. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "scene/spectral/catalogue.h"
#include "scene/spectral/chain.h"
#include "scene/spectral/spectral_file.h"

enum { DEFAULT_MERGE = 48, DEFAULT_PATHS = 1000 };

bool check_fluorescence(const command *asked, gn_error *error) {
    if (asked->input_count < 1 || asked->input_count > MAX_BOUNCES)
        return gn_fail(error, "fluorescence takes 1 to %d materials", MAX_BOUNCES);
    if (asked->output && !gn_is_spectral_file(asked->output))
        return gn_fail(error, "%s: the spectrum is written as .csv", asked->output);
    if (asked->paths && !asked->samples)
        return gn_fail(error, "--paths needs --samples");
    return (asked->method == BY_DENSE) + (asked->samples > 0) + (asked->merge > 0) <= 1 ||
           gn_fail(error, "give only one of --samples, --merge and --method dense");
}

typedef struct {
    gn_spectrum light, observer, arrived, dense_arrived;
    gn_mixture fitted_light, fitted_observer;
    gn_spectral_operator fitted[MAX_BOUNCES];
    const gn_spectral_operator *materials[MAX_BOUNCES];
    gn_chain chain;
    vec3s xyz;
    float noise; /* Standard deviation of a single path's colour, in Delta E. */
} job;

static bool load_materials(const command *asked, job *work, gn_error *error) {
    gn_reradiation material;
    work->dense_arrived = work->light;
    for (int i = 0; i < asked->input_count; i++) {
        int first = 0;
        while (strcmp(asked->inputs[first], asked->inputs[i]) != 0)
            first++;
        work->materials[i] = &work->fitted[first];
        if (!gn_reradiation_open(asked->inputs[i], &material, error) ||
            (first == i && asked->method != BY_DENSE &&
             !gn_reradiation_fit(&material, &work->fitted[i], error)))
            return false;
        work->dense_arrived = gn_spectrum_bounce(&work->dense_arrived, &material);
    }
    return true;
}

static bool is_small_enough(const job *work, int bounces) {
    double count = work->fitted_light.count;
    for (int i = 0; i < bounces; i++)
        count *= work->materials[i]->diagonal.count + work->materials[i]->shifted.count;
    return count <= GN_MAX_MIXTURE;
}

static bool trace_paths(const command *asked, gn_terminal *terminal, job *work, gn_error *error) {
    int merge = asked->merge                                ? asked->merge
                : is_small_enough(work, asked->input_count) ? 0
                                                            : DEFAULT_MERGE,
        paths = !asked->samples ? 1
                : asked->paths  ? asked->paths
                                : DEFAULT_PATHS;
    work->chain = (gn_chain){.forward = asked->method == BY_FORWARD,
                             .merge = !asked->samples,
                             .limit = asked->samples ? asked->samples : merge};
    gn_terminal_stage stage = {.terminal = terminal, .name = "following paths"};
    vec3s mean_lab = gn_grey(0);
    double squares = 0;
    for (int path = 1; path <= paths; path++) {
        if (!gn_chain_trace(&work->chain, &work->fitted_light, work->materials, asked->input_count, error))
            return false;
        if (paths > 1 &&
            !gn_progress_report(gn_terminal_stage_progress(&stage), (float)(path - 1) / (float)paths))
            return gn_fail(error, "cancelled");
        vec3s xyz = gn_chain_xyz(&work->chain, &work->fitted_observer),
              offset = glms_vec3_sub(gn_lab_from_xyz(xyz), mean_lab);
        float weight = 1 / (float)path;
        work->xyz = glms_vec3_lerp(work->xyz, xyz, weight);
        mean_lab = gn_along(mean_lab, offset, weight);
        squares += (1 - weight) * glms_vec3_norm2(offset);
        gn_spectrum arrived = asked->output ? gn_spectrum_of(&work->chain.spectrum) : work->arrived;
        for (int bin = 0; bin < GN_BINS; bin++)
            work->arrived.bins[bin] = glms_vec3_lerp(work->arrived.bins[bin], arrived.bins[bin], weight);
    }
    gn_terminal_progress(terminal, "", -1);
    work->noise = (float)sqrt(squares / paths);
    return true;
}

static void print_colour(const job *work, vec3s dense_xyz) {
    const vec3s triples[] = {work->xyz, gn_rgb_from_xyz(work->xyz), gn_lab_from_xyz(work->xyz)};
    static const char *const NAMES[] = {"xyz", "linear_srgb", "lab"};
    printf("{\"version\": 1");
    for (int i = 0; i < GN_COUNT(triples); i++)
        printf(", \"%s\": [%.5g, %.5g, %.5g]", NAMES[i], triples[i].x, triples[i].y, triples[i].z);
    printf(", \"delta_e_from_dense\": %.3f, \"delta_e_noise\": %.3f, \"gaussians\": %d}\n",
           gn_delta_e(work->xyz, dense_xyz), work->noise, work->chain.spectrum.count);
}

static bool evaluate(const command *asked, gn_terminal *terminal, job *work, gn_error *error) {
    if (!gn_observer_functions_open(asked->observer, &work->observer, error) ||
        !gn_illuminant_open(asked->illuminant ? asked->illuminant : GN_DEFAULT_ILLUMINANT, &work->light,
                            error))
        return false;
    gn_spectrum_normalise(&work->light, &work->observer);
    if (!load_materials(asked, work, error))
        return false;
    vec3s dense_xyz = gn_spectrum_xyz(&work->dense_arrived, &work->observer);
    if (asked->method == BY_DENSE) {
        work->xyz = dense_xyz;
        work->arrived = work->dense_arrived;
    } else if (!gn_spectrum_fit(&work->light, &work->fitted_light, error) ||
               !gn_spectrum_fit(&work->observer, &work->fitted_observer, error) ||
               !trace_paths(asked, terminal, work, error)) {
        return false;
    }
    if (asked->output && !gn_spectrum_write(asked->output, &work->arrived, error))
        return false;
    print_colour(work, dense_xyz);
    return true;
}

bool run_fluorescence(const command *asked, gn_terminal *terminal, gn_error *error) {
    job work = {0};
    bool ok = evaluate(asked, terminal, &work, error);
    gn_mixture_free(&work.fitted_light);
    gn_mixture_free(&work.fitted_observer);
    for (int i = 0; i < asked->input_count; i++)
        gn_spectral_operator_free(&work.fitted[i]);
    gn_chain_free(&work.chain);
    return ok;
}
