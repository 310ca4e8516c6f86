#include "light/probe/desk_gloss.h"

#include "core/math/robust.h"
#include "light/sheen.h"

enum { COLUMNS = 24, ROWS = 14, TAPS = 4, MIN_SAMPLES = 60, SKY_STEP = 4, TRIED = GN_TRIED_ROUGHNESSES };
enum { MAX_SOURCES = GN_MAX_LOBES + GN_LIGHT_ROWS / 2 / SKY_STEP * GN_LIGHT_COLUMNS / SKY_STEP };

static const float ROUGHNESSES[TRIED] = {0.12f, 0.2f, 0.28f, 0.36f, 0.45f, 0.55f, 0.7f, 1};

/* The desk is read this far beyond the page, and within this distance of its centre. */
static const float PAGE_MARGIN_MM = 20, REACH_MM = 700;
static const float SKY_SPREAD_RAD = 0.2f;

/* A desk's grain and errors of exposure change its brightness by about the first fraction, but its hue only
 * by the second. */
static const float BRIGHTNESS_SCATTER = 0.12f, HUE_SCATTER = 0.025f;

static const float CLIPPED_WEIGHT = 4;

/* A roughness must lower the mean cost by this much to replace the usual one. */
static const float CLEAR_GAIN = 0.05f;

/* All values are albedos: radiance over the shade there. */
typedef struct {
    vec3s seen, sheens[TRIED];
    bool clipped; /* What is seen is only a lower bound. */
} sample;

/* Lists the lobes, and blocks of the map as wide lobes. */
static int list_sources(const gn_light *light, gn_lobe sources[MAX_SOURCES]) {
    int count = 0;
    for (; count < gn_light_added_lobes(light); count++)
        sources[count] = light->lobes[count];
    for (int top = 0; top < GN_LIGHT_ROWS / 2; top += SKY_STEP)
        for (int left = 0; left < GN_LIGHT_COLUMNS; left += SKY_STEP) {
            gn_lobe *block = &sources[count++];
            *block = (gn_lobe){
                .direction = gn_light_direction((float)left + SKY_STEP / 2.0f, (float)top + SKY_STEP / 2.0f),
                .sharpness = gn_sharpness_of_spread(SKY_SPREAD_RAD)};
            for (int i = 0; i < SKY_STEP * SKY_STEP; i++)
                block->rgb = gn_along(block->rgb, light->radiance[top + i / SKY_STEP][left + i % SKY_STEP],
                                      gn_light_solid_angle(top + i / SKY_STEP));
        }
    return count;
}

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

static sample sample_of(const gn_lobe *sources, int count, vec3s point_mm, vec3s eye_mm, vec3s radiance) {
    gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1), .to_eye = gn_unit(glms_vec3_sub(eye_mm, point_mm))};
    sample result = {0};
    vec3s shade = gn_grey(1e-6f);
    for (const gn_lobe *source = sources; source < sources + count; source++) {
        const gn_lobe lobe = gn_lobe_at(source, point_mm);
        const vec3s own = glms_vec3_scale(lobe.rgb, lobe.direction.z / GLM_PIf);
        shade = glms_vec3_add(shade, own);
        at.to_light = lobe.direction;
        at.spread_rad = gn_lobe_spread_rad(&lobe);
        for (int r = 0; r < TRIED - 1; r++) {
            at.roughness = ROUGHNESSES[r];
            result.sheens[r] = gn_along(result.sheens[r], own, gn_sheen(at).albedo);
        }
    }
    result.seen = glms_vec3_div(radiance, shade);
    for (int r = 0; r < TRIED; r++)
        result.sheens[r] = glms_vec3_div(result.sheens[r], shade);
    return result;
}

/* Geman and McClure's loss is bounded, so that the things on the desk count for little. */
static float loss(float deviations) {
    return deviations * deviations / (4 + deviations * deviations);
}

static float cost_of(const sample *samples, int count, int tried) {
    vec3s albedo;
    for (int c = 0; c < 3; c++) {
        float values[COLUMNS * ROWS];
        for (int i = 0; i < count; i++)
            values[i] = samples[i].seen.raw[c] - samples[i].sheens[tried].raw[c];
        albedo.raw[c] = fmaxf(gn_trimmed_mean(values, count, 0.3f, 0.7f), 0.01f);
    }
    float cost = 0;
    for (const sample *at = samples; at < samples + count; at++) {
        const vec3s ratio = glms_vec3_div(at->seen, glms_vec3_add(albedo, at->sheens[tried]));
        const float brightness = logf(gn_mean3(ratio)) / BRIGHTNESS_SCATTER;
        /* Little but a lamp's reflection outshines the paper, so a clipped cell is strong evidence. */
        cost += at->clipped ? CLIPPED_WEIGHT * loss(fmaxf(brightness, 0))
                            : loss(brightness) + loss(logf(ratio.x / ratio.z) / (2 * HUE_SCATTER));
    }
    return cost / (float)count;
}

bool gn_score_desk_gloss(const gn_view *view, const gn_light *light, vec2s page_half_mm,
                         gn_gloss_costs *scores) {
    gn_lobe sources[MAX_SOURCES];
    sample samples[COLUMNS * ROWS];
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    const int source_count = list_sources(light, sources);
    int count = 0;
    for (int cell = 0; cell < COLUMNS * ROWS; cell++) {
        vec3s point_mm, radiance;
        bool clipped = false;
        if (!read_cell(view, page_half_mm, cell, &point_mm, &radiance, &clipped))
            continue;
        samples[count] = sample_of(sources, source_count, point_mm, eye_mm, radiance);
        samples[count++].clipped = clipped;
    }
    if (count < MIN_SAMPLES)
        return false;
    for (int r = 0; r < TRIED; r++)
        scores->costs[r] = cost_of(samples, count, r);
    return true;
}

float gn_choose_desk_roughness(const gn_gloss_costs *scores, float usual) {
    int best = 0, nearest = 0;
    for (int r = 1; r < TRIED; r++) {
        best = scores->costs[r] < scores->costs[best] ? r : best;
        nearest = fabsf(ROUGHNESSES[r] - usual) < fabsf(ROUGHNESSES[nearest] - usual) ? r : nearest;
    }
    return scores->costs[best] < scores->costs[nearest] - CLEAR_GAIN ? ROUGHNESSES[best] : usual;
}
