#include "light/solver/evidence.h"

#include <string.h>

#include "core/math/solve.h"
#include "light/probe/sampler.h"

enum { MATCH_ROUNDS = 3, MATCH_EVERY = 5, MATCH_TERMS = 1 + GN_FIELD_TERMS };

/* A patch's mean spans at most this many readings: while the light is steady, and while it changes. */
static const float MAX_READINGS = 8, MAX_READINGS_IN_CHANGE = 1.2f;
static const float MEMORY_S = 15;        /* Time constant with which an unseen patch's freshness decays. */
static const float NOISE_FLOOR = 0.015f; /* Radiance at which read noise equals shot noise. */

static const float CHANGE = 4; /* A patch has changed if it differs by this many standard deviations. */

/* Noise is independent between patches a little way apart, whereas a shadow is correlated. So the mean
 * product of their changes, in standard deviations, reveals a shadow too faint to show in any one patch. */
enum { PAIR_DISTANCE = 3 };
static const float CHANGED_PRODUCT = 0.2f;

/* The light counts as new if the object's shading changes by the first fraction, or if the logarithm of the
 * picture's brightness jumps by the second, which auto exposure is too slow to cause. */
static const float SHADING_JUMP = 0.12f, EXPOSURE_JUMP = 0.12f;
static const double MAX_JUMP_INTERVAL_S = 0.3;

void gn_field_terms(const gn_patch_set *patch_set, int patch, float terms[GN_FIELD_TERMS]) {
    vec3s at =
        glms_vec3_divs(glms_vec3_sub(patch_set->patches[patch].centre_mm, patch_set->bounds_mm.centre), 100);
    memcpy(terms, (float[]){at.x, at.y, at.x * at.x, at.x * at.y, at.y * at.y},
           GN_FIELD_TERMS * sizeof *terms);
}

float gn_evidence_deviation(const gn_evidence *evidence, const gn_patch *patch, float shade) {
    /* Small patches have more noise. The other errors come from blur, gloss and a slightly wrong place, and
     * are set high where neighbours share them. A measured tone curve is least certain at its dark end, so
     * black patches count for less under one, and the white plastic has to make up for them. */
    static const struct {
        float noise, plain_error, error;
    } KINDS[GN_PATCH_KINDS] = {[GN_PATCH_PAPER] = {1, 0.005f, 0.005f},
                               [GN_PATCH_WHITE_CELL] = {2.5f, 0.03f, 0.03f},
                               [GN_PATCH_BLACK_CELL] = {2.5f, 0.12f, 0.24f},
                               [GN_PATCH_BRIGHT] = {4, 0.06f, 0.036f},
                               [GN_PATCH_DARK] = {4, 0.12f, 0.36f}};
    const float albedo = gn_mean3(patch->albedo), noise = KINDS[patch->kind].noise * evidence->noise / albedo,
                error =
                    (evidence->is_plain_camera ? KINDS[patch->kind].plain_error : KINDS[patch->kind].error) *
                    (shade + 0.1f);
    return sqrtf(noise * noise * (albedo * shade + NOISE_FLOOR) + error * error);
}

/* Describes how a frame's shades differ from the remembered ones under the same light. */
typedef struct {
    vec3s colour;
    double field[MATCH_TERMS]; /* Coefficients of the gain's logarithm: a constant, then the gain field. */
} view_gain;

static void match_terms(const gn_patch_set *patch_set, int patch, float terms[MATCH_TERMS]) {
    terms[0] = 1;
    gn_field_terms(patch_set, patch, terms + 1);
}

static vec3s relative_shade(const gn_patch_set *patch_set, const gn_patch_set_reading *reading,
                            const view_gain *gain, int patch) {
    float terms[MATCH_TERMS], exponent = 0;
    match_terms(patch_set, patch, terms);
    for (int k = 0; k < MATCH_TERMS; k++)
        exponent -= terms[k] * (float)gain->field[k];
    return glms_vec3_scale(glms_vec3_div(reading->patches[patch].shade, gain->colour), expf(exponent));
}

/* Refines the gain by one round of iteratively reweighted least squares. */
static void refine_gain(const gn_evidence *evidence, const gn_patch_set *patch_set,
                        const gn_patch_set_reading *reading, float tolerance, view_gain *gain) {
    double matrix[MATCH_TERMS * MATCH_TERMS] = {0}, rhs[MATCH_TERMS] = {0};
    for (int k = 0; k < MATCH_TERMS; k++)
        matrix[k * MATCH_TERMS + k] = 100;
    vec3s now = gn_grey(1), before = gn_grey(1);
    for (int i = 0; i < patch_set->sheet_count; i += MATCH_EVERY) {
        const gn_patch_evidence *known = &evidence->patches[i];
        if (!reading->patches[i].seen || reading->patches[i].clipped || known->freshness == 0 ||
            known->clipped)
            continue;
        vec3s shade = relative_shade(patch_set, reading, gain, i);
        float terms[MATCH_TERMS],
            level = gn_mean3(known->shade) + 0.02f, misfit = logf((gn_mean3(shade) + 0.02f) / level),
            deviation = gn_evidence_deviation(evidence, &patch_set->patches[i], level) / level + tolerance;
        float damping = 1 + misfit * misfit / (9 * deviation * deviation),
              weight = 1 / (deviation * deviation * damping * damping);
        match_terms(patch_set, i, terms);
        gn_normal_add(MATCH_TERMS, matrix, rhs, terms, misfit, weight);
        now = gn_along(now, shade, weight / (gn_mean3(shade) + 0.02f));
        before = gn_along(before, known->shade, weight / level);
    }
    if (!gn_solve_symmetric(MATCH_TERMS, matrix, rhs))
        return;
    for (int k = 0; k < MATCH_TERMS; k++)
        gain->field[k] += rhs[k];
    gain->colour = glms_vec3_mul(gain->colour, glms_vec3_maxv(glms_vec3_div(now, before), gn_grey(0.5f)));
}

static bool has_changed(const gn_evidence *evidence, const gn_patch *patch, const gn_patch_evidence *known,
                        vec3s shade) {
    float before = gn_mean3(known->shade), now = gn_mean3(shade);
    return fabsf(now - before) > CHANGE * gn_evidence_deviation(evidence, patch, fmaxf(now, before));
}

/* Returns the change in a patch's mean channel, or 0 if the patch is unseen or clipping hides the change. */
static float change_at(const gn_evidence *evidence, const gn_patch_set *patch_set,
                       const gn_patch_set_reading *reading, const view_gain *gain, int patch) {
    const gn_patch_evidence *known = &evidence->patches[patch];
    if (!reading->patches[patch].seen || known->freshness == 0)
        return 0;
    float change = gn_mean3(relative_shade(patch_set, reading, gain, patch)) - gn_mean3(known->shade);
    return (change > 0 ? known->clipped : reading->patches[patch].clipped) ? 0 : change;
}

static gn_evidence_change compare(const gn_evidence *evidence, const gn_patch_set *patch_set,
                                  const gn_patch_set_reading *reading, const view_gain *gain) {
    float recent[PAIR_DISTANCE] = {0}, on_paper = 0, products = 0, on_object = 0, shading = 0;
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        float seen = reading->patches[i].seen, before = gn_mean3(evidence->patches[i].shade);
        if (patch->kind == GN_PATCH_PAPER) {
            float deviations = glm_clamp(change_at(evidence, patch_set, reading, gain, i) /
                                             gn_evidence_deviation(evidence, patch, before),
                                         -CHANGE, CHANGE);
            on_paper += seen;
            products += deviations * recent[i % PAIR_DISTANCE];
            recent[i % PAIR_DISTANCE] = deviations;
        } else if (patch->kind == GN_PATCH_BRIGHT) {
            float change = change_at(evidence, patch_set, reading, gain, i);
            on_object += seen;
            shading +=
                glm_clamp((fabsf(change) - 3 * evidence->noise) / (0.2f + before + fminf(change, 0)), 0, 1);
        }
    }
    return shading > SHADING_JUMP * (on_object + 8)        ? GN_EVIDENCE_NEW
           : products > CHANGED_PRODUCT * (on_paper + 100) ? GN_EVIDENCE_CHANGED
                                                           : GN_EVIDENCE_STEADY;
}

static void remember(const gn_evidence *evidence, const gn_patch *patch, vec3s shade, uint8_t clipped,
                     float max_readings, gn_patch_evidence *known) {
    bool changed = known->freshness == 0 || has_changed(evidence, patch, known, shade);
    if (clipped && !known->clipped && known->freshness > 0 && gn_mean3(known->shade) > gn_mean3(shade))
        return; /* A lower bound adds nothing to a known value that already exceeds it. */
    known->readings = changed || clipped != known->clipped ? 1 : fminf(known->readings + 1, max_readings);
    known->shade = glms_vec3_lerp(known->shade, shade, 1 / known->readings);
    known->clipped = clipped;
    known->freshness = 1;
}

static void remember_all(gn_evidence *evidence, const gn_patch_set *patch_set,
                         const gn_patch_set_reading *reading, const view_gain *gain, float fading,
                         float max_readings) {
    float paper = 1e-6f, clipped = 0;
    for (int i = 0; i < patch_set->count; i++) {
        gn_patch_evidence *known = &evidence->patches[i];
        known->freshness = known->freshness > 0.02f ? fminf(fading, 0.999f) * known->freshness : 0;
        if (reading->patches[i].seen)
            remember(evidence, &patch_set->patches[i], relative_shade(patch_set, reading, gain, i),
                     reading->patches[i].clipped, max_readings, known);
        if (patch_set->patches[i].kind == GN_PATCH_PAPER) {
            paper += known->freshness;
            clipped += known->clipped == GN_ALL_CLIPPED ? known->freshness : 0;
        }
    }
    evidence->clipped_share = clipped / paper;
}

gn_evidence_change gn_evidence_add(gn_evidence *evidence, const gn_patch_set *patch_set,
                                   const gn_patch_set_reading *reading, double time_s, bool has_jumped) {
    const view_gain plain = {.colour = glms_vec3_maxv(reading->open_shade, gn_grey(GN_DARKEST_SHADE))};
    view_gain gain = plain;
    double interval_s = fmax(time_s - evidence->time_s, 0);
    bool first = evidence->exposure.x == 0;
    for (int round = 0; !first && round < MATCH_ROUNDS; round++)
        refine_gain(evidence, patch_set, reading, round == 0 ? 0.04f : 0, &gain);
    vec3s exposure = glms_vec3_scale(gain.colour, (float)exp(gain.field[0]));
    gn_evidence_change light_change =
        first || (interval_s < MAX_JUMP_INTERVAL_S &&
                  fabsf(logf(gn_mean3(exposure) / gn_mean3(evidence->exposure))) > EXPOSURE_JUMP)
            ? GN_EVIDENCE_NEW
            : compare(evidence, patch_set, reading, &gain);
    if (has_jumped && light_change == GN_EVIDENCE_CHANGED)
        light_change = GN_EVIDENCE_NEW;
    if (light_change == GN_EVIDENCE_NEW) {
        memset(evidence, 0, sizeof *evidence);
        evidence->desk_radiance = gn_grey(GN_TYPICAL_DESK_ALBEDO);
        for (int i = 0; i < patch_set->count; i++)
            evidence->patches[i].unevenness = reading->patches[i].unevenness;
        gain = plain;
        exposure = plain.colour;
    }
    float share = light_change == GN_EVIDENCE_NEW ? 1 : 1 / MAX_READINGS;
    evidence->exposure = exposure;
    evidence->time_s = time_s;
    evidence->is_plain_camera = reading->is_plain_camera;
    evidence->eye_mm = reading->eye_mm;
    evidence->mean_light = glms_vec3_div(reading->mean_light, exposure);
    evidence->noise = glm_lerp(evidence->noise, reading->noise, share);
    if (reading->desk.seen)
        evidence->desk_radiance = glms_vec3_lerp(
            evidence->desk_radiance, gn_saturate(glms_vec3_div(reading->desk.radiance, exposure)), share);
    remember_all(evidence, patch_set, reading, &gain, expf(-(float)interval_s / MEMORY_S),
                 light_change == GN_EVIDENCE_STEADY ? MAX_READINGS : MAX_READINGS_IN_CHANGE);
    return light_change;
}

void gn_evidence_forget_unseen(gn_evidence *evidence) {
    for (gn_patch_evidence *known = evidence->patches; known < evidence->patches + GN_MAX_PATCHES; known++)
        known->freshness = floorf(known->freshness);
}
