#include "light/solver/model.h"

#include <string.h>

gn_light_model gn_light_model_uniform(void) {
    gn_light_model model = {0};
    for (int j = 0; j < GN_BUMPS; j++)
        model.bumps[j] = gn_grey(1);
    return model;
}

void gn_gain_terms(const gn_patch_set *patch_set, int patch, float terms[GN_GAIN_TERMS]) {
    const gn_patch *at = &patch_set->patches[patch];
    memset(terms, 0, GN_GAIN_TERMS * sizeof *terms);
    gn_field_terms(patch_set, patch, terms + GN_GAIN_FIELD);
    if (at->kind == GN_PATCH_WHITE_CELL || at->kind == GN_PATCH_BLACK_CELL) {
        float *cell = terms + (at->kind == GN_PATCH_WHITE_CELL ? GN_GAIN_WHITE_CELLS : GN_GAIN_BLACK_CELLS);
        cell[0] = 1;
        cell[1] = at->borders.x;
        cell[2] = at->borders.y;
    } else if (at->kind != GN_PATCH_PAPER) {
        terms[at->kind == GN_PATCH_BRIGHT ? GN_GAIN_BRIGHT : GN_GAIN_DARK] = 1;
    }
}

static float gain_at(const gn_patch_set *patch_set, const gn_light_model *model, int patch) {
    float terms[GN_GAIN_TERMS], exponent = 0;
    gn_gain_terms(patch_set, patch, terms);
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        exponent += terms[k] * model->gains[k];
    return expf(glm_clamp(exponent, -3, 3));
}

bool gn_predict(const gn_fit_problem *problem, const gn_light_model *model, gn_prediction *prediction,
                gn_error *error) {
    const gn_patch_set *patch_set = problem->patch_set;
    for (int k = 0; k < model->lobe_count; k++) {
        const gn_lobe *lobe = &model->lobes[k].lobe;
        if (!gn_transport_of_lobe(problem->transport, lobe->direction, gn_lobe_spread_rad(lobe),
                                  prediction->lobes[k], error))
            return false;
    }
    vec4s bumps[GN_BUMPS]; /* The fourth lane pads each bump for vector instructions. */
    for (int j = 0; j < GN_BUMPS; j++)
        bumps[j] = glms_vec4(model->bumps[j], 0);
    for (int i = 0; i < patch_set->count; i++) {
        const float *response = gn_transport_of_bumps(problem->transport, i);
        vec4s sums[2] = {0};
        for (int j = 0; j < GN_BUMPS; j += 2) {
            sums[0] = glms_vec4_muladds(bumps[j], response[j], sums[0]);
            sums[1] = glms_vec4_muladds(bumps[j + 1], response[j + 1], sums[1]);
        }
        vec3s direct = glms_vec3(glms_vec4_add(sums[0], sums[1]));
        prediction->steepness[i] = 0;
        for (int k = 0; k < model->lobe_count; k++) {
            vec4s lobe = prediction->lobes[k][i];
            direct = gn_along(direct, model->lobes[k].lobe.rgb, lobe.x);
            prediction->steepness[i] +=
                gn_mean3(model->lobes[k].lobe.rgb) * sqrtf(lobe.y * lobe.y + lobe.z * lobe.z);
        }
        prediction->shades[i] = direct;
        prediction->radiances[i] =
            glms_vec3_mul(patch_set->patches[i].albedo, glms_vec3_add(direct, prediction->bounced[i]));
    }
    gn_bounce_gather(problem->bounce, prediction->radiances, gn_grey(patch_set->paper_albedo),
                     problem->evidence->desk_radiance, prediction->bounced);
    for (int i = 0; i < patch_set->count; i++) {
        vec3s shade = glms_vec3_add(prediction->shades[i], prediction->bounced[i]);
        prediction->gains[i] = gain_at(patch_set, model, i);
        prediction->shades[i] = glms_vec3_scale(
            gn_along(shade, model->tints[patch_set->patches[i].kind], gn_mean3(shade)), prediction->gains[i]);
    }
    return true;
}

vec3s gn_evidence_at(const gn_fit_problem *problem, const gn_prediction *prediction, int patch) {
    const gn_patch_evidence *known = &problem->evidence->patches[patch];
    vec3s shade = known->shade, predicted = prediction->shades[patch];
    if (!known->clipped)
        return shade;
    /* The channels that did not clip tell how far off the prediction is. */
    float exact = 1e-6f, expected = 1e-6f;
    for (int c = 0; c < 3; c++)
        if (!(known->clipped >> c & 1)) {
            exact += shade.raw[c];
            expected += predicted.raw[c];
        }
    for (int c = 0; c < 3; c++)
        if (known->clipped >> c & 1)
            shade.raw[c] = fmaxf(shade.raw[c], predicted.raw[c] * fminf(exact / expected, 2));
    return shade;
}

void gn_light_of_model(const gn_light_model *model, vec3s ground, gn_light *light) {
    *light = (gn_light){.lobes_apart = true};
    gn_bumps bumps = gn_bumps_layout();
    for (int row = 0; row < GN_LIGHT_ROWS / 2; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            float values[GN_BUMPS];
            gn_bumps_eval(&bumps, gn_light_direction((float)column + 0.5f, (float)row + 0.5f), values);
            for (int j = 0; j < GN_BUMPS; j++)
                light->radiance[row][column] =
                    gn_along(light->radiance[row][column], model->bumps[j], values[j]);
            light->radiance[GN_LIGHT_ROWS / 2 + row][column] = ground;
        }
    for (int k = 0; k < model->lobe_count; k++) {
        gn_lobe lobe = model->lobes[k].lobe;
        /* The grid's finest spread stands for the camera's own blur, so it is replaced by the sun's
         * spread. */
        lobe.sharpness = 1 / (fmaxf(1 / lobe.sharpness - GN_FINEST_SPREAD_RAD * GN_FINEST_SPREAD_RAD, 0) +
                              GN_NARROWEST_SPREAD_RAD * GN_NARROWEST_SPREAD_RAD);
        gn_light_insert_lobe(light, lobe);
    }
}
