/* The time to relight a model under each sky, from the light to finished lightmaps, as Gaussians and as
 * harmonics:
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
    gn_relighter relighter;
    gn_light light;
} the;

static void insist(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", the.error.message);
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
        if (model == &the.gaussians) {
            insist(gn_splat_relight(&the.pass, &the.splatted,
                                    &(gn_splat_inputs){.light = &the.light,
                                                       .key_lobes = key_lobes,
                                                       .turn_deg = turn_deg,
                                                       .desk_albedo = inputs.desk_albedo},
                                    &maps, &the.error));
        } else {
            gn_light_project_both(&the.light, key_lobes, &model->transfer.basis, turn_deg, inputs.whole,
                                  inputs.rest);
            gn_relight(&the.relighter, &inputs, &maps);
        }
        glFinish();
        times_ms[run] = 1e3f * (float)(gn_now_s() - start_s);
    }
    gn_lightmaps_destroy(&maps);
    return gn_trimmed_mean(times_ms, RUNS, 0.5f, 0.5f);
}

int main(int count, char **arguments) {
    gn_error_set(&the.error, "usage: measure-relight GAUSSIANS.gnb HARMONICS.gnb SKY...");
    insist(count > 3 && gn_headless_context_create(&the.error) &&
           gn_model_read(arguments[1], &the.gaussians, &the.error) &&
           gn_model_read(arguments[2], &the.harmonics, &the.error) &&
           gn_splatted_model_init(&the.splatted, &the.gaussians, &the.pass, &the.error) &&
           gn_relighter_init(&the.relighter, &the.harmonics, &the.error));
    GLuint no_attributes;
    glGenVertexArrays(1, &no_attributes);
    glBindVertexArray(no_attributes);
    for (int i = 3; i < count; i++) {
        gn_key_lights keys = {0};
        insist(gn_light_read(arguments[i], &the.light, &the.error));
        gn_key_lights_follow(&keys, &the.light);
        printf("{\"sky\": \"%s\", \"lobes\": %d, \"gaussians_ms\": %.1f, ", gn_path_name(arguments[i]),
               the.light.lobe_count, median_ms(&the.gaussians, keys.lobes));
        printf("\"without_key_lights_ms\": %.1f, ", median_ms(&the.gaussians, 0));
        printf("\"harmonics_ms\": %.1f}\n", median_ms(&the.harmonics, keys.lobes));
    }
}
