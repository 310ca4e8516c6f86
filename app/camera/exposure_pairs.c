#include "camera/exposure_pairs.h"

#include "core/math/robust.h"
#include "core/math/solve.h"

enum { REACH_PX = 2, MIN_PAIRS = 60, N = GN_CURVE_COORDINATES + 1 };

/* These are 8-bit codes. */
static const float DARKEST = 12, BRIGHTEST = 247, MAX_RANGE = 24, MIN_CHANGE = 4;
static const float MIN_ERROR = 0.5f, MAX_ERROR = 3.5f;

/* A camera's processing repeats its errors at each tone, so a pair counts as this many samples at most. */
static const float EFFECTIVE_PAIRS = 30;

float gn_sample_tone(const gn_image *image, vec2s pixel) {
    if (!(pixel.x > REACH_PX && pixel.y > REACH_PX && pixel.x < (float)(image->width - REACH_PX - 1) &&
          pixel.y < (float)(image->height - REACH_PX - 1)))
        return 0;
    float sum = 0, least = 255, most = 0;
    for (int y = -REACH_PX; y <= REACH_PX; y++)
        for (int x = -REACH_PX; x <= REACH_PX; x++) {
            const float code =
                gn_pixel_channel(gn_image_at(image, (int)lroundf(pixel.x) + x, (int)lroundf(pixel.y) + y), 1);
            sum += code;
            least = fminf(least, code);
            most = fmaxf(most, code);
        }
    const float mean = sum / glm_pow2(2 * REACH_PX + 1);
    return mean > DARKEST && most < BRIGHTEST && most - least < MAX_RANGE ? mean / 255 : 0;
}

static float exposed_again(gn_tone_curve curve, float code, float stops) {
    return gn_tone_curve_encode(curve, gn_tone_curve_decode(curve, code) * exp2f(stops));
}

/* Returns the noise of a pair, from the scatter among pairs of nearly equal tone. Unlike the residuals, it
 * does not depend on the curve. */
static float scatter_of(const vec2s *pairs, const float *residuals, int count) {
    float differences[GN_TONE_SAMPLES];
    for (int i = 0; i < count; i++) {
        int nearest = i == 0;
        for (int j = 0; j < count; j++)
            if (j != i && fabsf(pairs[j].x - pairs[i].x) < fabsf(pairs[nearest].x - pairs[i].x))
                nearest = j;
        differences[i] = fabsf(residuals[i] - residuals[nearest]);
    }
    return 0.6f * gn_trimmed_mean(differences, count, 0.75f, 0.75f); /* This suits Gaussian noise. */
}

bool gn_exposure_evidence(const gn_tone_samples *before, const gn_tone_samples *after,
                          gn_exposure_ratio ratio, gn_tone_curve around, gn_curve_evidence *evidence) {
    vec2s pairs[GN_TONE_SAMPLES];
    float values[GN_TONE_SAMPLES], residuals[GN_TONE_SAMPLES], change = 0;
    int count = 0;
    for (int i = 0; i < GN_TONE_SAMPLES; i++) {
        if (before->codes[i] == 0 || after->codes[i] == 0)
            continue;
        pairs[count] = gn_vec2(before->codes[i], after->codes[i]);
        values[count++] = log2f(gn_tone_curve_decode(around, after->codes[i]) /
                                gn_tone_curve_decode(around, before->codes[i]));
        change += after->codes[i] - before->codes[i];
    }
    if (count < MIN_PAIRS || 255 * fabsf(change) < MIN_CHANGE * (float)count)
        return false;
    const float stops = gn_trimmed_mean(values, count, 0.25f, 0.75f), nudge_stops = 0.01f;
    for (int i = 0; i < count; i++)
        values[i] = fabsf(residuals[i] = pairs[i].y - exposed_again(around, pairs[i].x, stops));
    const float noise = fmaxf(scatter_of(pairs, residuals, count), MIN_ERROR / 255),
                limit = 5 * fmaxf(noise, 1.5f * gn_trimmed_mean(values, count, 0.5f, 0.5f));
    if (255 * noise > MAX_ERROR)
        return false;

    double matrix[N * N] = {0}, right[N] = {0};
    for (int i = 0; i < count; i++) {
        const float expected = pairs[i].y - residuals[i];
        float row[N];
        for (int k = 0; k < GN_CURVE_COORDINATES; k++) {
            float step = 0;
            const gn_tone_curve nudged = gn_curve_nudged(around, k, &step);
            row[k] = (exposed_again(nudged, pairs[i].x, stops) - expected) / step;
        }
        row[N - 1] = (exposed_again(around, pairs[i].x, stops + nudge_stops) - expected) / nudge_stops;
        gn_normal_add(N, matrix, right, row, residuals[i],
                      gn_tukey_weight(residuals[i], limit) * EFFECTIVE_PAIRS /
                          ((float)count * noise * noise));
    }
    gn_normal_add(N, matrix, right, (const float[N]){[N - 1] = 1}, ratio.stops - stops,
                  1 / glm_pow2(ratio.deviation_stops));
    *evidence = gn_curve_evidence_of(around, N, matrix, right);
    return true;
}
