#include "light/probe/desk_gloss.h"

#include "core/math/robust.h"
#include "core/math/solve.h"
#include "light/sheen.h"

enum { COLUMNS = 24, ROWS = 14, TAPS = 4, MIN_SAMPLES = 60, STEPS = 5, TRIED = GN_TRIED_ROUGHNESSES };

/* Each trial has a prior cost. Where the picture cannot tell, a satin desk is the least wrong. */
static const struct {
    float roughness, cost;
} TRIALS[TRIED] = {{0.12f, 4}, {0.2f, 3}, {0.28f, 2}, {0.36f, 1.2f}, {0.45f, 0.4f}, {0.55f, 0}, {1, 0}};

/* The desk is read this far beyond the page, and within this distance of its centre. */
static const float PAGE_MARGIN_MM = 20, REACH_MM = 700;

/* A desk's grain changes its brightness by about the first fraction, but its hue only by the second. A sheen
 * is predicted to within the third fraction of itself. */
static const float BRIGHTNESS_SCATTER = 0.1f, HUE_SCATTER = 0.03f, SHEEN_ERROR = 0.4f;

/* Neighbouring cells share their errors, so a picture counts as this many. Little but a lamp's reflection
 * outshines the paper, so a clipped cell counts several times. */
static const float EFFECTIVE_CELLS = 30, CLIPPED_WEIGHT = 4;

/* Cauchy's loss has its knee at this many standard deviations, so that things on the desk count for little.
 */
static const float KNEE = 2;

/* A roughness must lower the cost by this much to replace the present one. */
static const float CLEAR_GAIN = 1;

/* These are fitted for each roughness, as logarithms: the albedo of each channel; a factor on the sky's
 * sheen, since the kit hardly shows the low sky that a desk mirrors; and the errors of the vignetting and the
 * lamps' fall-off. */
enum { ALBEDO, SKY = ALBEDO + 3, VIGNETTING, FALL_OFF, UNKNOWNS };
static const float DEVIATIONS[UNKNOWNS] = {9, 9, 9, [SKY] = 1, [VIGNETTING] = 0.08f, [FALL_OFF] = 0.15f};

/* The colours are albedos: radiance over the shade there. */
typedef struct {
    vec3s seen, highlights[TRIED], skies[TRIED];
    float vignetting, fall_off; /* The unknowns of those names multiply these. */
    bool clipped;               /* What is seen is only a lower bound. */
} sample;

/* Averages a cell of the picture. Returns false unless all of it is desk near the page. */
static bool read_cell(const gn_view *view, vec2s page_half_mm, int cell, vec3s *point_mm, vec3s *radiance,
                      bool *clipped) {
    const int row = cell / COLUMNS, column = cell % COLUMNS;
    const vec2s size_px = gn_vec2((float)view->image->width / COLUMNS, (float)view->image->height / ROWS),
                corner = gn_vec2(size_px.x * (float)column, size_px.y * (float)row),
                middle = glms_vec2_muladds(size_px, 0.5f, corner);
    const gn_ray ray = gn_view_ray(view, middle);
    const float distance_mm = gn_distance_to_desk(ray);
    *point_mm = gn_along(ray.origin, ray.direction, distance_mm);
    const float margin_mm = PAGE_MARGIN_MM + distance_mm * size_px.x / view->camera.focal_px.x / 2;
    if (!(glms_vec3_norm(*point_mm) < REACH_MM) ||
        (fabsf(point_mm->x) < page_half_mm.x + margin_mm && fabsf(point_mm->y) < page_half_mm.y + margin_mm))
        return false;
    vec3s sum = gn_grey(0);
    for (int y = 0; y < TAPS; y++)
        for (int x = 0; x < TAPS; x++) {
            const vec2s pixel = glms_vec2_muladd(
                size_px, gn_vec2(((float)x + 0.5f) / TAPS, ((float)y + 0.5f) / TAPS), corner);
            if (!gn_view_contains(view, pixel))
                return false;
            sum = gn_along(sum, gn_view_colour(view, pixel), 1.0f / (TAPS * TAPS));
        }
    *radiance = glms_vec3_divs(glms_vec3_sub(sum, gn_response_veil(view->response)),
                               gn_response_gain(view->response, middle));
    *clipped = glms_vec3_max(sum) >= gn_response_clip_level(view->response, GN_CLIP_PIXEL_NEAR_EDGE);
    return glms_vec3_min(*radiance) > 0;
}

static sample sample_of(const gn_view *view, const gn_light *light, vec3s sky_shade, vec3s point_mm,
                        vec3s radiance) {
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1), .to_eye = gn_unit(glms_vec3_sub(eye_mm, point_mm))};
    sample result = {0};
    vec3s shade = sky_shade;
    for (int i = 0; i < gn_light_added_lobes(light); i++) {
        const gn_lobe lobe = gn_lobe_at(&light->lobes[i], point_mm);
        const vec3s own = gn_lobe_desk_shade(&lobe);
        shade = glms_vec3_add(shade, own);
        at.to_light = lobe.direction;
        at.spread_rad = gn_lobe_spread_rad(&lobe);
        for (int r = 0; r < TRIED - 1; r++) {
            at.roughness = TRIALS[r].roughness;
            result.highlights[r] = gn_along(result.highlights[r], own, gn_sheen(at).albedo);
        }
    }
    result.seen = glms_vec3_div(radiance, shade);
    for (int r = 0; r < TRIED - 1; r++) {
        result.highlights[r] = glms_vec3_div(result.highlights[r], shade);
        result.skies[r] = glms_vec3_div(gn_light_sky_sheen(light, at.to_eye, TRIALS[r].roughness), shade);
    }
    result.vignetting = gn_unevenness_terms(&view->response->levels, gn_view_nearest_pixel(view, point_mm)).x;
    result.fall_off = logf(gn_mean3(shade));
    return result;
}

typedef struct {
    double matrix[UNKNOWNS * UNKNOWNS], right[UNKNOWNS];
    float cost;
} equations;

/* Adds the equations of a sample's brightness and of two axes of its hue. */
static void add_sample(const sample *at, int tried, const float x[UNKNOWNS], float weight, equations *sum) {
    static const vec3s HUES[] = {{{0.5f, 0, -0.5f}}, {{0.29f, -0.58f, 0.29f}}};
    const vec3s diffuse = gn_vec3(expf(x[ALBEDO]), expf(x[ALBEDO + 1]), expf(x[ALBEDO + 2])),
                sky = glms_vec3_scale(at->skies[tried], expf(x[SKY])),
                all = glms_vec3_add(glms_vec3_add(diffuse, sky), at->highlights[tried]),
                ratio = glms_vec3_div(at->seen, all),
                residuals = glms_vec3_subs(gn_vec3(logf(ratio.x), logf(ratio.y), logf(ratio.z)),
                                           x[VIGNETTING] * at->vignetting + x[FALL_OFF] * at->fall_off),
                diffuse_share = glms_vec3_div(diffuse, all);
    const float scatter = hypotf(BRIGHTNESS_SCATTER, SHEEN_ERROR * (1 - gn_mean3(diffuse_share)));
    sum->cost += weight * logf(scatter / BRIGHTNESS_SCATTER);
    if (at->clipped && gn_mean3(residuals) < 0)
        return;
    weight *= at->clipped ? CLIPPED_WEIGHT : 1;
    for (int axis = 0; axis < (at->clipped ? 1 : 3); axis++) {
        const vec3s mix = axis ? glms_vec3_divs(HUES[axis - 1], HUE_SCATTER) : gn_grey(1 / (3 * scatter)),
                    by_albedo = glms_vec3_mul(mix, diffuse_share);
        const float residual = glms_vec3_dot(mix, residuals), excess = glm_pow2(residual / KNEE),
                    row[UNKNOWNS] = {by_albedo.x,
                                     by_albedo.y,
                                     by_albedo.z,
                                     [SKY] = glms_vec3_dot(mix, glms_vec3_div(sky, all)),
                                     [VIGNETTING] = 3 * gn_mean3(mix) * at->vignetting,
                                     [FALL_OFF] = 3 * gn_mean3(mix) * at->fall_off};
        gn_normal_add(UNKNOWNS, sum->matrix, sum->right, row, residual, weight / (1 + excess));
        sum->cost += weight * KNEE * KNEE * log1pf(excess);
    }
}

/* Fits the unknowns by iteratively reweighted Gauss-Newton, and returns the cost that remains. */
static float cost_of(const sample *samples, int count, int tried) {
    float x[UNKNOWNS] = {0};
    for (int c = 0; c < 3; c++) {
        float values[COLUMNS * ROWS];
        for (int i = 0; i < count; i++)
            values[i] =
                samples[i].seen.raw[c] - samples[i].highlights[tried].raw[c] - samples[i].skies[tried].raw[c];
        x[ALBEDO + c] = logf(fmaxf(gn_trimmed_mean(values, count, 0.3f, 0.7f), 0.01f));
    }
    for (int step = 0;; step++) {
        equations sum = {0};
        for (int i = 0; i < count; i++)
            add_sample(&samples[i], tried, x, EFFECTIVE_CELLS / (float)count, &sum);
        for (int k = 0; k < UNKNOWNS; k++) {
            sum.matrix[k * UNKNOWNS + k] += 1 / glm_pow2(DEVIATIONS[k]);
            sum.right[k] -= x[k] / glm_pow2(DEVIATIONS[k]);
            sum.cost += glm_pow2(x[k] / DEVIATIONS[k]);
        }
        if (step == STEPS || !gn_solve_symmetric(UNKNOWNS, sum.matrix, sum.right))
            return sum.cost;
        for (int k = 0; k < UNKNOWNS; k++)
            x[k] += glm_clamp((float)sum.right[k], -0.7f, 0.7f);
    }
}

bool gn_score_desk_gloss(const gn_view *view, const gn_light *light, vec2s page_half_mm,
                         gn_gloss_costs *scores) {
    sample samples[COLUMNS * ROWS];
    vec3s sky_shade = gn_light_desk_shade(light);
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        sky_shade = glms_vec3_sub(sky_shade, gn_lobe_desk_shade(&light->lobes[i]));
    sky_shade = glms_vec3_maxv(sky_shade, gn_grey(1e-6f));
    int count = 0;
    for (int cell = 0; cell < COLUMNS * ROWS; cell++) {
        vec3s point_mm, radiance;
        bool clipped = false;
        if (!read_cell(view, page_half_mm, cell, &point_mm, &radiance, &clipped))
            continue;
        samples[count] = sample_of(view, light, sky_shade, point_mm, radiance);
        samples[count++].clipped = clipped;
    }
    if (count < MIN_SAMPLES)
        return false;
    for (int r = 0; r < TRIED; r++)
        scores->costs[r] = cost_of(samples, count, r) + TRIALS[r].cost;
    return true;
}

float gn_choose_desk_roughness(const gn_gloss_costs *scores, float usual) {
    int best = 0, nearest = 0;
    for (int r = 1; r < TRIED; r++) {
        best = scores->costs[r] < scores->costs[best] ? r : best;
        nearest = fabsf(TRIALS[r].roughness - usual) < fabsf(TRIALS[nearest].roughness - usual) ? r : nearest;
    }
    return scores->costs[best] < scores->costs[nearest] - CLEAR_GAIN ? TRIALS[best].roughness : usual;
}
