#include "track/calibrate/tones.h"

#include "core/math/robust.h"

enum { MIN_PICTURES = 3, MIN_PAIRS = 2, BRACKET_ROUNDS = 8, GRID_COLUMNS = 32 };

/* Real sharpening is not the plain unsharp mask that is fitted, so a camera that does more than this is not
 * judged by its edges. Neither is one whose edges differ from the model by this share of their contrast. */
static const float MAX_SHARPENING = 0.15f, MAX_MISFIT = 0.006f;
static const float MAX_RESAMPLED = 0.2f;

/* These are 8-bit codes: the greatest standard deviation of a curve that is stored, and the greatest error
 * with which it may predict one exposure from another. */
static const float MAX_UNCERTAINTY = 4, MAX_PAIR_ERROR = 2.5f;

/* Only the ratios of exposure fix the gamma, so any slack in them would go to mend small errors of shape. */
static const float EXPOSURE_ERROR_STOPS = 0.001f;
static const float MIDDLE_WHITE = 0.8f;

/* A plain power law is preferred unless the full curve is better by this much chi-squared. */
static const float MIN_ADVANTAGE = 6;

static gn_curve_verdict refusal(const char *reason) {
    return (gn_curve_verdict){.why_not = reason};
}

static gn_tone_curve simplest_curve(const gn_curve_evidence *evidence) {
    const gn_tone_curve full = gn_most_probable_curve(evidence),
                        power = gn_curve_at(
                            (gn_curve_point){{(float)(evidence->right[0] / evidence->matrix[0])}});
    return gn_curve_advantage(evidence, full, power) > MIN_ADVANTAGE ? full : power;
}

gn_curve_verdict gn_curve_from_edges(const gn_chart_reading *readings, int count) {
    gn_curve_evidence sum = {0};
    float pictures = 0, sharpening = 0, misfit = 0, resampled = 0, paper_code = 0;
    for (const gn_chart_reading *reading = readings; reading < readings + count; reading++) {
        if (reading->paper_code == 0)
            continue;
        pictures++;
        sum = gn_curve_evidence_mix(&sum, 1, &reading->evidence, 1);
        sharpening += (fabsf(reading->sharpening.amount) - sharpening) / pictures;
        misfit += (reading->misfit - misfit) / pictures;
        resampled += (reading->resampled - resampled) / pictures;
        paper_code += (reading->paper_code - paper_code) / pictures;
    }
    if (pictures < MIN_PICTURES || 2 * pictures < (float)count)
        return refusal("the target's edges are too small, overexposed or not plain");
    if (sharpening > MAX_SHARPENING)
        return refusal("the camera sharpens or smooths the target's edges");
    if (resampled > MAX_RESAMPLED)
        return refusal("the pictures seem to have been resized, which passes for a lower gamma");
    sum = gn_curve_evidence_mix(&sum, fminf(GN_EFFECTIVE_PICTURES / pictures, 1), &sum, 0);
    if (misfit > MAX_MISFIT || !(gn_curve_uncertainty(&sum, paper_code) < MAX_UNCERTAINTY))
        return refusal("the target's edges leave it too uncertain");
    return (gn_curve_verdict){.curve = simplest_curve(&sum)};
}

void gn_sample_picture(const gn_image *image, gn_tone_samples *tones) {
    const int rows = GN_TONE_SAMPLES / GRID_COLUMNS;
    for (int i = 0; i < GN_TONE_SAMPLES; i++) {
        const int row = i / GRID_COLUMNS, column = i % GRID_COLUMNS;
        tones->codes[i] =
            gn_sample_tone(image, gn_vec2(((float)column + 0.5f) / GRID_COLUMNS * (float)image->width,
                                          ((float)row + 0.5f) / (float)rows * (float)image->height));
    }
}

/* Returns the median error, in 8-bit codes, with which the curve predicts one step from another. */
static float pair_error(const gn_bracket_step *from, const gn_bracket_step *to, gn_tone_curve curve) {
    float errors[GN_TONE_SAMPLES] = {0};
    int count = 0;
    for (int i = 0; i < GN_TONE_SAMPLES; i++)
        if (from->tones.codes[i] > 0 && to->tones.codes[i] > 0)
            errors[count++] =
                fabsf(to->tones.codes[i] -
                      gn_tone_curve_encode(curve, exp2f(to->stops - from->stops) *
                                                      gn_tone_curve_decode(curve, from->tones.codes[i])));
    return 255 * gn_trimmed_mean(errors, gn_max(count, 1), 0.5f, 0.5f);
}

gn_curve_verdict gn_curve_from_bracket(const gn_bracket_step *steps, int count) {
    gn_curve_evidence sum = {0};
    gn_tone_curve curve = gn_most_probable_curve(&sum);
    for (int round = 0; round < BRACKET_ROUNDS; round++) {
        int pairs = 0;
        sum = (gn_curve_evidence){0};
        for (const gn_bracket_step *step = steps; step + 1 < steps + count; step++) {
            const gn_exposure_ratio ratio = {.stops = step[1].stops - step->stops,
                                             .deviation_stops = EXPOSURE_ERROR_STOPS};
            gn_curve_evidence pair;
            if (!gn_exposure_evidence(&step->tones, &step[1].tones, ratio, curve, &pair))
                continue;
            sum = gn_curve_evidence_mix(&sum, 1, &pair, 1);
            pairs++;
        }
        if (pairs < MIN_PAIRS)
            return refusal("the picture did not follow the exposure, or something moved");
        curve = gn_most_probable_curve(&sum);
    }
    for (const gn_bracket_step *step = steps; step + 1 < steps + count; step++)
        if (pair_error(step, step + 1, curve) > MAX_PAIR_ERROR)
            return refusal("the picture did not change as the exposure did");
    if (!(gn_curve_uncertainty(&sum, MIDDLE_WHITE) < MAX_UNCERTAINTY))
        return refusal("the scene has too few tones");
    return (gn_curve_verdict){.curve = simplest_curve(&sum)};
}
