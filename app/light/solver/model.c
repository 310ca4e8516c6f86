#include "light/solver/model.h"

#include <string.h>

#include "light/solver/prior.h"

static const float FINEST_LAMP_RAD = 0.01f; /* The profile of a smaller lamp is lost in the grid's cells. */

/* A shadow's edge is uncertain by this angle, because rays are few and pixels are whole, plus this share of
 * the light's spread, because its profile is not known. A plain camera has the last share of that error. */
static const float EDGE_ERROR_RAD = 0.003f, EDGE_ERROR_IN_SPREADS = 0.06f, PLAIN_EDGE_ERROR = 0.3f;

/* These are depths of a lobe's shadow, in multiples of the pattern that the model leaves unexplained. */
static const float FAINT_SHADOW = 3, CLEAR_SHADOW = 8;

/* Paper and plastic stray about equally from neutral, so the paper takes this share of their difference in
 * colour. */
static const float PAPER_SHARE_OF_TINT = 0.5f;

gn_light_model gn_light_model_uniform(void) {
    gn_light_model model = {0};
    for (int k = 0; k < GN_TRAITS; k++)
        model.traits[k] = gn_usual_trait(k);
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

static void predict_gain(const gn_fit_problem *problem, const gn_light_model *model, int patch,
                         gn_patch_prediction *part) {
    const vec2s unevenness = problem->evidence->patches[patch].unevenness;
    float terms[GN_GAIN_TERMS], of_albedo = 0, mixed = 0,
                                of_exposure = unevenness.x * model->traits[GN_TRAIT_VIGNETTING] +
                                              unevenness.y * model->traits[GN_TRAIT_LOCAL_TONE];
    if (patch < problem->patch_set->sheet_count)
        of_exposure += (model->traits[GN_TRAIT_CONTRAST] - 1) * logf(part->fall_off);
    gn_gain_terms(problem->patch_set, patch, terms);
    for (int k = 0; k < GN_GAIN_TERMS; k++)
        *(k < GN_FIELD_TERMS     ? &of_exposure
          : gn_gain_is_mixing(k) ? &mixed
                                 : &of_albedo) += terms[k] * model->gains[k];
    part->exposure = expf(glm_clamp(of_exposure, -3, 3));
    part->albedo_error = expf(glm_clamp(of_albedo, -3, 3));
    part->gain = part->exposure * fmaxf(part->albedo_error + mixed, 0.05f);
}

/* Returns the sum of the bumps times their weights. The fourth lane pads each bump for vector instructions.
 */
static vec3s sum_of_bumps(const vec4s bumps[GN_BUMPS], const float *weights) {
    vec4s sums[2] = {0};
    for (int j = 0; j < GN_BUMPS; j += 2) {
        sums[0] = glms_vec4_muladds(bumps[j], weights[j], sums[0]);
        sums[1] = glms_vec4_muladds(bumps[j + 1], weights[j + 1], sums[1]);
    }
    return glms_vec3(glms_vec4_add(sums[0], sums[1]));
}

/* Starts each patch's direct light and sheen with those from the bumps. */
static void predict_sky(const gn_fit_problem *problem, const gn_light_model *model,
                        gn_prediction *prediction) {
    const gn_patch_set *patch_set = problem->patch_set;
    vec4s bumps[GN_BUMPS];
    for (int j = 0; j < GN_BUMPS; j++)
        bumps[j] = glms_vec4(model->bumps[j], 0);
    gn_gloss_of_bumps(patch_set, problem->evidence->eye_mm, &model->traits[GN_TRAIT_ROUGHNESS],
                      &prediction->sky_gloss);
    const float open = gn_mean3(sum_of_bumps(bumps, gn_open_transport_of_bumps(problem->transport)));
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        gn_patch_prediction *part = &prediction->parts[i];
        *part =
            (gn_patch_prediction){.direct = sum_of_bumps(bumps, gn_transport_of_bumps(problem->transport, i)),
                                  .bounced = part->bounced,
                                  .fall_off = open};
        if (i >= patch_set->sheet_count) {
            part->sheen = glms_vec3_scale(glms_vec3_add(part->direct, part->bounced),
                                          gn_object_gloss(patch, problem->evidence->eye_mm));
            continue;
        }
        float sheens[GN_BUMPS];
        gn_sky_gloss_at(&prediction->sky_gloss, patch, gn_transport_of_bumps(problem->transport, i), sheens);
        part->sheen = sum_of_bumps(bumps, sheens);
    }
}

static bool add_lobe(const gn_fit_problem *problem, const gn_light_model *model, int index,
                     gn_prediction *prediction, gn_error *error) {
    const gn_patch_set *patch_set = problem->patch_set;
    const gn_lobe *lobe = &model->lobes[index].lobe;
    const bool is_lamp =
        model->lobes[index].is_near && !problem->rough && gn_lobe_spread_rad(lobe) > FINEST_LAMP_RAD;
    if (!gn_transport_of_lobe(problem->transport, lobe, is_lamp ? GN_PROFILE_LAMP : GN_PROFILE_GAUSSIAN,
                              prediction->lobes[index], error))
        return false;
    gn_gloss_of_lobe(patch_set, problem->evidence, lobe, &model->traits[GN_TRAIT_ROUGHNESS],
                     prediction->highlights[index]);
    const float power = gn_mean3(lobe->rgb),
                edge_error_rad = (problem->evidence->is_plain_camera ? PLAIN_EDGE_ERROR : 1) *
                                 (EDGE_ERROR_RAD + EDGE_ERROR_IN_SPREADS * gn_lobe_spread_rad(lobe));
    for (int i = 0; i < patch_set->count; i++) {
        const vec4s shade = prediction->lobes[index][i], highlight = prediction->highlights[index][i];
        const vec3s offset = gn_lobe_offset(lobe, patch_set->patches[i].centre_mm);
        gn_patch_prediction *part = &prediction->parts[i];
        part->direct = gn_along(part->direct, lobe->rgb, shade.x);
        part->sheen = gn_along(part->sheen, lobe->rgb, shade.x * highlight.x);
        part->by_roughness += power * shade.x * highlight.w;
        part->edge_error += edge_error_rad * power * sqrtf(shade.y * shade.y + shade.z * shade.z);
        part->fall_off +=
            power * gn_lobe_fall_off(lobe, offset) * offset.z / (GLM_PIf * glms_vec3_norm(offset));
    }
    return true;
}

static void predict_bounce(const gn_fit_problem *problem, const gn_light_model *model,
                           gn_prediction *prediction) {
    const gn_patch_set *patch_set = problem->patch_set;
    vec3s radiances[GN_MAX_PATCHES], *bounced = prediction->shades;
    for (int i = 0; i < patch_set->count; i++)
        radiances[i] = glms_vec3_mul(patch_set->patches[i].albedo,
                                     gn_along(prediction->parts[i].bounced, prediction->parts[i].direct,
                                              gn_light_factor(problem, model, i)));
    gn_bounce_gather(problem->bounce, radiances, gn_grey(patch_set->paper_albedo),
                     problem->evidence->desk_radiance, bounced);
    for (int i = 0; i < patch_set->count; i++)
        prediction->parts[i].bounced = bounced[i];
}

bool gn_predict(const gn_fit_problem *problem, const gn_light_model *model, gn_prediction *prediction,
                gn_error *error) {
    const gn_patch_set *patch_set = problem->patch_set;
    predict_sky(problem, model, prediction);
    for (int k = 0; k < model->lobe_count; k++)
        if (!add_lobe(problem, model, k, prediction, error))
            return false;
    predict_bounce(problem, model, prediction);
    for (int i = 0; i < patch_set->count; i++) {
        gn_patch_prediction *part = &prediction->parts[i];
        const float factor = gn_light_factor(problem, model, i);
        part->fall_off = fmaxf(part->fall_off, 0.1f);
        predict_gain(problem, model, i, part);
        vec3s shade = gn_along(part->bounced, part->direct, factor);
        shade = glms_vec3_scale(gn_along(shade, model->tints[patch_set->patches[i].kind], gn_mean3(shade)),
                                part->gain);
        shade = gn_along(shade, part->sheen,
                         part->exposure * model->traits[gn_gloss_trait(problem, i)] /
                             model->traits[GN_TRAIT_PAPER]);
        prediction->shades[i] = gn_along(shade, gn_veil_at(problem, i), model->traits[GN_TRAIT_GLARE]);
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

vec3s gn_paper_ratio(const gn_fit_problem *problem, const gn_light_model *model) {
    const float share = problem->knows_paper ? 0 : PAPER_SHARE_OF_TINT;
    return glms_vec3_scale(
        gn_along(gn_grey(1), glms_vec3_clamp(model->tints[GN_PATCH_BRIGHT], -0.2f, 0.2f), -share),
        model->traits[GN_TRAIT_PAPER]);
}

/* The grid's finest spread stands for the camera's own blur, so it is replaced by the sun's spread. */
static gn_lobe proven_lobe(const gn_found_lobe *found, vec3s object_mm, gn_shadow_floor shadow_floor) {
    gn_lobe lobe = found->lobe;
    const float proof = glm_smoothstep(FAINT_SHADOW, CLEAR_SHADOW,
                                       (gn_mean3(gn_lobe_desk_shade(&lobe)) - shadow_floor.overexposure) /
                                           (shadow_floor.pattern + 1e-4f)),
                doubt_rad = fmaxf(found->doubt_rad, (1 - proof) * GN_WIDEST_SPREAD_RAD),
                variance = fmaxf(1 / lobe.sharpness - glm_pow2(GN_FINEST_SPREAD_RAD), 0) +
                           glm_pow2(GN_NARROWEST_SPREAD_RAD) + glm_pow2(doubt_rad);
    lobe.sharpness = gn_sharpness_of_spread(fminf(sqrtf(variance), GN_WIDEST_SPREAD_RAD));
    if (found->is_near)
        return lobe;
    /* A far light must come from where the object saw the lamp, or its shadow would move. */
    const vec3s direction = gn_lobe_at(&lobe, object_mm).direction;
    return (gn_lobe){.direction = direction,
                     .rgb = glms_vec3_scale(lobe.rgb, lobe.direction.z / direction.z),
                     .sharpness = lobe.sharpness};
}

void gn_light_of_model(const gn_fit_problem *problem, const gn_light_model *model,
                       gn_shadow_floor shadow_floor, gn_light *light) {
    const vec3s paper = gn_paper_ratio(problem, model),
                ground = glms_vec3_mul(problem->evidence->desk_radiance, paper);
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
    for (int k = 0; k < model->lobe_count; k++)
        gn_light_insert_lobe(
            light, proven_lobe(&model->lobes[k], problem->patch_set->bounds_mm.centre, shadow_floor));
    gn_light_scale(light, glms_vec3_div(gn_grey(1), paper));
}
