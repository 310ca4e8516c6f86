#include "core/operator/slices.h"

#include <stdlib.h>

#include "core/math/solve.h"
#include "core/threads.h"

static const float SPACING_IN_SIGMAS = 1.2f, RADIUS_IN_SIGMAS = 4;

bool gn_slices_alloc(gn_slices *slices, gn_error *error) {
    size_t count = (size_t)slices->count;
    slices->places = gn_alloc(count, sizeof(vec2s), error);
    slices->loss_weights = gn_alloc(count, sizeof(float), error);
    slices->values = gn_alloc_dense(count * gn_slice_size(slices) * sizeof(float), error);
    for (size_t i = 0; slices->loss_weights && i < count; i++)
        slices->loss_weights[i] = 1;
    return slices->places && slices->loss_weights && slices->values;
}

void gn_slices_free(gn_slices *slices) {
    free(slices->places);
    free(slices->loss_weights);
    free(slices->values);
    *slices = (gn_slices){0};
}

gn_splat gn_slice_input(const gn_slices *slices, int index) {
    float variance = 1.0f / 12 + slices->blur * slices->blur;
    return (gn_splat){.weight = gn_grey(1),
                      .mean = slices->places[index],
                      .xx = slices->inputs > 0 ? variance : 0,
                      .yy = slices->inputs > 1 ? variance : 0};
}

static void blur_slice(void *context, int index) {
    const gn_slices *sharp = ((const gn_slices **)context)[0], *blurred = ((const gn_slices **)context)[1];
    float variance = blurred->blur * blurred->blur, total = 0, loss_weight = 0,
          peak = powf(GN_UNIT_VARIANCE / variance, (float)sharp->inputs / 2);
    for (int i = 0; i < sharp->count; i++) {
        float sigmas2 = glms_vec2_distance2(sharp->places[i], blurred->places[index]) / variance;
        if (sigmas2 > RADIUS_IN_SIGMAS * RADIUS_IN_SIGMAS)
            continue;
        float weight = peak * expf(-sigmas2 / 2);
        gn_add_scaled(gn_slice(blurred, index), gn_slice(sharp, i), weight, (int)gn_slice_size(sharp));
        loss_weight += weight * sharp->loss_weights[i];
        total += weight;
    }
    blurred->loss_weights[index] = loss_weight / total;
}

bool gn_slices_blurred(const gn_slices *sharp, float blur, gn_slices *blurred, gn_error *error) {
    *blurred = (gn_slices){
        .canvas = sharp->canvas, .channels = sharp->channels, .inputs = sharp->inputs, .blur = blur};
    vec2s *places = gn_alloc((size_t)sharp->count, sizeof *places, error);
    for (int i = 0; places && i < sharp->count; i++) {
        bool is_apart = true;
        for (int j = 0; is_apart && j < blurred->count; j++)
            is_apart = glms_vec2_distance(sharp->places[i], places[j]) >= SPACING_IN_SIGMAS * blur;
        if (is_apart)
            places[blurred->count++] = sharp->places[i];
    }
    bool ok = places && gn_slices_alloc(blurred, error);
    for (int i = 0; ok && i < blurred->count; i++)
        blurred->places[i] = places[i];
    free(places);
    return ok && gn_parallel_for(blurred->count, blur_slice, (const gn_slices *[]){sharp, blurred},
                                 (gn_progress){0});
}

double gn_slices_energy(const gn_slices *slices) {
    double energy = 0;
    for (int i = 0; i < slices->count; i++) {
        double squares = 0;
        for (const float *value = gn_slice(slices, i), *end = gn_slice(slices, i + 1); value < end; value++)
            squares += *value * *value;
        energy += slices->loss_weights[i] * squares / slices->count;
    }
    return energy;
}
