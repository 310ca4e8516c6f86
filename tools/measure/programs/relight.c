/* Times the relighting of a model under each sky, from the light to finished lightmaps, with Gaussian and
 * with harmonic transfer. It prints a line of JSON for each sky.
 *
 *     measure-relight GAUSSIANS.gnb HARMONICS.gnb SKY... */
#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "core/math/robust.h"
#include "io/path.h"
#include "light/environment.h"
#include "render/gl/context.h"
#include "render/relight/splat_pass.h"
#include "scene/model/baked_file.h"

enum { RUNS = 21 };

static struct {
    gn_error error;
    gn_model gaussians, harmonics;
    gn_splat_pass pass;
    gn_splatted_model splatted;
    gn_relight_programs programs;
    gn_relighter relighter;
    gn_light light;
} state;

static void exit_unless(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", state.error.message);
        exit(1);
    }
}

static float median_ms(const gn_model *model, unsigned key_lobes) {
    gn_lightmaps maps = gn_lightmaps_create(model);
    gn_relight_inputs inputs = {.desk_albedo = gn_grey(0.4f)};
    float times_ms[RUNS];
    for (int run = 0; run < RUNS; run++) {
        double start_s = gn_now_s();
        float turn_deg = 360.0f * (float)run / RUNS;
        if (model == &state.gaussians) {
            exit_unless(gn_splat_relight(&state.pass, &state.splatted,
                                         &(gn_splat_inputs){.light = &state.light,
                                                            .key_lobes = key_lobes,
                                                            .turn_deg = turn_deg,
                                                            .desk_albedo = inputs.desk_albedo},
                                         &maps, &state.error));
        } else {
            gn_light_project_both(&state.light, key_lobes, &model->transfer.basis, turn_deg, inputs.whole,
                                  inputs.rest);
            gn_relight_surface(&state.relighter, &inputs, &maps);
            gn_relight_ground(&state.relighter, &inputs, &maps);
        }
        glFinish();
        times_ms[run] = 1e3f * (float)(gn_now_s() - start_s);
    }
    gn_lightmaps_destroy(&maps);
    return gn_trimmed_mean(times_ms, RUNS, 0.5f, 0.5f);
}

int main(int count, char **arguments) {
    gn_error_set(&state.error, "usage: measure-relight GAUSSIANS.gnb HARMONICS.gnb SKY...");
    exit_unless(count > 3 && gn_headless_context_create(&state.error) &&
                gn_model_read(arguments[1], &state.gaussians, &state.error) &&
                gn_model_read(arguments[2], &state.harmonics, &state.error) &&
                gn_splatted_model_init(&state.splatted, &state.gaussians, &state.pass, &state.error) &&
                gn_relighter_init(&state.relighter, &state.harmonics, &state.programs, &state.error));
    GLuint no_attributes;
    glGenVertexArrays(1, &no_attributes);
    glBindVertexArray(no_attributes);
    for (int i = 3; i < count; i++) {
        gn_key_lights keys = {0};
        exit_unless(gn_light_read(arguments[i], &state.light, &state.error));
        gn_key_lights_follow(&keys, &state.light);
        printf("{\"sky\": \"%s\", \"lobes\": %d, \"gaussians_ms\": %.1f, ", gn_path_name(arguments[i]),
               state.light.lobe_count, median_ms(&state.gaussians, keys.lobes));
        printf("\"without_key_lights_ms\": %.1f, ", median_ms(&state.gaussians, 0));
        printf("\"harmonics_ms\": %.1f}\n", median_ms(&state.harmonics, keys.lobes));
    }
}
