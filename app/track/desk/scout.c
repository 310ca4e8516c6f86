#include "track/desk/scout.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"
#include "core/rect.h"
#include "track/desk/template.h"

enum { POINTS = 34, CORNER_MARGIN = 3 };

static const float OTHER_HUE = 0.05f;
static const float HUE_BLACK =
    8; /* So many codes are added to each channel, since a dark pixel's hue is noise. */

/* A corner's weaker slope, in codes for each texel, is at least the first figure, and the second times the
 * desk's contrast. */
static const float LEAST_SLOPE = 1, SLOPE_PER_CONTRAST = 1.5f;

static vec2s hue_at(const gn_pyramid *pyramid, vec2s pixel) {
    const gn_luma *level = pyramid->levels;
    const vec2s texel = gn_luma_texel_of(level, pixel);
    vec3s sum = gn_grey(0);
    for (int y = (int)texel.y - 1; y <= (int)texel.y + 1; y++)
        for (int x = (int)texel.x - 1; x <= (int)texel.x + 1; x++) {
            const uint32_t colour = pyramid->colours[gn_clamp(y, 0, level->height - 1) * level->width +
                                                     gn_clamp(x, 0, level->width - 1)];
            for (int c = 0; c < 3; c++)
                sum.raw[c] += HUE_BLACK + (float)(colour >> 8 * c & 255);
        }
    return glms_vec2_divs(gn_vec2(sum.x, sum.z), sum.x + sum.y + sum.z);
}

gn_desk_look gn_desk_look_of(const gn_pyramid *pyramid, int level) {
    const gn_luma *luma = &pyramid->levels[level];
    const vec2s margin = gn_vec2(GN_TEMPLATE_SIDE / 2.0f + 1, GN_TEMPLATE_SIDE / 2.0f + 1),
                span = glms_vec2_muladds(margin, -2, gn_vec2((float)luma->width, (float)luma->height));
    float contrasts[POINTS], blues[POINTS], reds[POINTS];
    for (int i = 0; i < POINTS; i++) {
        const vec2s texel = glms_vec2_muladd(gn_lattice_point(i, POINTS), span, margin),
                    hue = hue_at(pyramid, gn_luma_pixel_of(luma, texel));
        gn_template cut;
        contrasts[i] = gn_template_cut(luma, texel, &cut) ? cut.contrast : 0;
        blues[i] = hue.x;
        reds[i] = hue.y;
    }
    return (gn_desk_look){.contrast = gn_trimmed_mean(contrasts, POINTS, 0.4f, 0.4f),
                          .hue = gn_vec2(gn_trimmed_mean(blues, POINTS, 0.5f, 0.5f),
                                         gn_trimmed_mean(reds, POINTS, 0.5f, 0.5f))};
}

bool gn_is_off_colour(const gn_pyramid *pyramid, const gn_desk_look *desk, vec2s pixel, float reach_px) {
    for (int y = -2; y <= 2; y++)
        for (int x = -2; x <= 2; x++)
            if (glms_vec2_distance(desk->hue, hue_at(pyramid, glms_vec2_muladds(gn_vec2((float)x, (float)y),
                                                                                reach_px / 2, pixel))) >
                OTHER_HUE)
                return true;
    return false;
}

/* Returns the smaller eigenvalue of the mean structure tensor of nine texels. */
static float corner_strength(const gn_luma *luma, int x, int y) {
    const ptrdiff_t width = luma->width;
    float xx = 0, xy = 0, yy = 0;
    for (int row = y - 1; row <= y + 1; row++)
        for (int column = x - 1; column <= x + 1; column++) {
            const float *at = luma->values + row * width + column, across = (at[1] - at[-1]) / 2,
                        down = (at[width] - at[-width]) / 2;
            xx += across * across;
            xy += across * down;
            yy += down * down;
        }
    return ((xx + yy) / 2 - sqrtf(glm_pow2((xx - yy) / 2) + xy * xy)) / 9;
}

bool gn_find_corner(const gn_luma *luma, const gn_desk_look *desk, vec2s low_px, vec2s high_px,
                    vec2s *pixel) {
    const vec2s low = gn_luma_texel_of(luma, low_px), high = gn_luma_texel_of(luma, high_px);
    const gn_rect rect = gn_rect_intersection(
        (gn_rect){(int)ceilf(low.x), (int)ceilf(low.y), (int)ceilf(high.x), (int)ceilf(high.y)},
        (gn_rect){CORNER_MARGIN, CORNER_MARGIN, luma->width - CORNER_MARGIN, luma->height - CORNER_MARGIN});
    float best = glm_pow2(fmaxf(SLOPE_PER_CONTRAST * desk->contrast, LEAST_SLOPE));
    int best_x = 0, best_y = 0;
    for (int y = rect.top; y < rect.bottom; y++)
        for (int x = rect.left; x < rect.right; x++) {
            const float strength = corner_strength(luma, x, y);
            if (strength > best) {
                best = strength;
                best_x = x;
                best_y = y;
            }
        }
    /* One that is stronger just beyond the rectangle belongs to the next. */
    bool is_peak = best_x > 0;
    for (int i = 0; is_peak && i < 9; i++)
        is_peak = corner_strength(luma, best_x + i % 3 - 1, best_y + i / 3 - 1) <= best;
    *pixel = gn_luma_pixel_of(luma, gn_vec2((float)best_x, (float)best_y));
    return is_peak;
}
