/* Box filters across and down, in a measure of distance that grows at edges (Gastal and Oliveira, "Domain
 * Transform for Edge-Aware Image and Video Processing"). Of the paper's three forms, the normalised
 * convolution is the one that has a bounded radius, and so can be done in tiles. */
#include "core/filter/pass.h"

static float distance_between(gn_texel a, gn_texel b, float scale) {
    return 1 + scale * (fabsf(a[0] - b[0]) + fabsf(a[1] - b[1]) + fabsf(a[2] - b[2]));
}

/* Writes the transformed distance from each texel to the next one across, and to the next one down. */
static void measure(const gn_pass *pass, const gn_line *line) {
    const float scale = pass->step->radius / pass->step->range;
    for (int x = 0; x < line->count; x++) {
        const gn_texel *at = line->planes[GN_COLOUR] + x;
        line->result[x] =
            (gn_texel){distance_between(*at, at[1], scale), distance_between(*at, at[line->stride], scale)};
    }
}

/* Applies the box filter. The last texel on each side counts only in part, so that the result is
 * continuous. */
static void average(const gn_pass *pass, const gn_line *line) {
    const int axis = pass->radius[0] ? 0 : 1, step = axis ? line->stride : 1;
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x, *gaps = line->planes[GN_SPARE] + x;
        gn_texel sum = *middle;
        float total = 1;
        for (int side = -step; side <= step; side += 2 * step) {
            float remaining = pass->size + 0.5f;
            for (int i = 1;
                 i <= pass->radius[axis] && (remaining -= gaps[i * side - gn_max(side, 0)][axis]) > 0; i++) {
                sum += glm_min(remaining, 1) * middle[i * side];
                total += glm_min(remaining, 1);
            }
        }
        line->result[x] = sum / total;
    }
}

/* Each round is half as wide as the one before, and the rounds' variances add up to the step's radius
 * squared. */
void gn_plan_domain_transform(gn_plan *plan, const gn_filter_step *step) {
    const int rounds = (int)step->iterations;
    gn_plan_add(plan, step, (gn_pass){.filter = measure, .plane = GN_SPARE, .radius = {1, 1}, .cost = 6});
    for (int round = 1; round <= rounds; round++) {
        float half = 3 * ldexpf(step->radius, rounds - round) / sqrtf(ldexpf(1, 2 * rounds) - 1);
        int taps = (int)(half + 1.5f);
        for (int down = 0; down < 2; down++)
            gn_plan_add(plan, step,
                        (gn_pass){.filter = average,
                                  .plane = GN_COLOUR,
                                  .radius = {taps * !down, taps * down},
                                  .cost = 20 + 3 * half,
                                  .size = half});
    }
}
