#include "scene/reflect/surroundings.h"

#include <string.h>

#include "core/math/map_filter.h"
#include "core/math/robust.h"

enum { ROWS = GN_SURROUNDINGS_ROWS, COLUMNS = 2 * ROWS, TAPS = 2, DESK_SAMPLE_STEP = 5 };

/* A lamp that is not a key light is widened to at least this size, or its few texels would ring in the
 * bands. */
static const float SMALLEST_LAMP_RAD = 0.05f, COARSE_LAMP_RAD = 0.1f;
/* Blur that averaging and then interpolating add by themselves. */
static const float SPREAD_IN_TEXELS = 0.5f;
/* Width of the fade at the picture's edge, as a fraction of its height. */
static const float EDGE_FADE = 0.04f;

bool gn_surroundings_alloc(gn_surroundings *surroundings, gn_error *error) {
    *surroundings = (gn_surroundings){0};
    bool ok = gn_map_alloc(&surroundings->scratch, COLUMNS, ROWS, error) &&
              gn_bands_alloc(&surroundings->bands, GN_SURROUNDINGS_BAND_COLUMNS, error);
    for (int level = 0; ok && level < GN_SURROUNDINGS_LEVELS; level++)
        ok = gn_map_alloc(&surroundings->levels[level], COLUMNS >> level, ROWS >> level, error);
    if (!ok)
        gn_surroundings_free(surroundings);
    return ok;
}

void gn_surroundings_free(gn_surroundings *surroundings) {
    for (int level = 0; level < GN_SURROUNDINGS_LEVELS; level++)
        gn_map_free(&surroundings->levels[level]);
    gn_map_free(&surroundings->scratch);
    gn_bands_free(&surroundings->bands);
}

static void paint_lobes(const gn_surroundings_source *source, bool coarse, const gn_map *map) {
    for (int i = 0; i < gn_light_added_lobes(source->light); i++) {
        gn_lobe lobe = source->light->lobes[i];
        lobe.sharpness = fminf(lobe.sharpness, gn_sharpness_of_spread(SMALLEST_LAMP_RAD));
        if (!(source->left_out >> i & 1) && (gn_lobe_spread_rad(&lobe) > COARSE_LAMP_RAD) == coarse)
            gn_lobe_paint(&lobe, map);
    }
}

static void paint_sky(const gn_surroundings_source *source, vec3s gain, const gn_map *map) {
    vec3s coarse[GN_LIGHT_ROWS * GN_LIGHT_COLUMNS];
    memcpy(coarse, source->light->radiance, sizeof coarse);
    paint_lobes(source, true, &(gn_map){GN_LIGHT_COLUMNS, GN_LIGHT_ROWS, coarse});
    gn_map_enlarge(&(gn_map){GN_LIGHT_COLUMNS, GN_LIGHT_ROWS / 2, coarse},
                   &(gn_map){COLUMNS, ROWS / 2, map->texels});
    paint_lobes(source, false, map);
    for (int i = 0; i < COLUMNS * ROWS / 2; i++)
        map->texels[i] = glms_vec3_mul(map->texels[i], gain);
}

typedef struct {
    const gn_surroundings_source *source;
    mat3s square_from_desk;
    vec3s gain;
    vec2s headings[COLUMNS];
    vec3s unseen_radiance; /* Radiance assumed for the desk outside the picture. */
} desk;

static vec3s desk_point(const desk *top, int column, float run) {
    vec3s from_mm = top->source->viewpoint_mm;
    return glms_vec3_add(
        gn_vec3(from_mm.x, from_mm.y, 0),
        glms_vec3_scale(gn_vec3(top->headings[column].x, top->headings[column].y, 0), run * from_mm.z));
}

/* Returns how far out a row's rays meet the desk, in heights of the viewpoint. */
static float run_of(float row) {
    return tanf(GLM_PIf * (1 - row / ROWS));
}

static bool on_page(const desk *top, vec3s point_mm) {
    const vec3s within = glms_mat3_mulv(top->square_from_desk, gn_vec3(point_mm.x, point_mm.y, 1));
    return fabsf(within.x) < 1 && fabsf(within.y) < 1;
}

/* Returns a trimmed mean of the desk, from the rows that land beyond the object's own shadow. */
static vec3s typical_desk_radiance(const desk *top) {
    enum { MAX_SAMPLES = (ROWS / 8) * (COLUMNS / DESK_SAMPLE_STEP + 1) };
    float values[3][MAX_SAMPLES];
    int count = 0;
    for (int row = ROWS / 2 + 4; row < ROWS / 2 + 4 + ROWS / 8; row++)
        for (int column = row % DESK_SAMPLE_STEP; column < COLUMNS; column += DESK_SAMPLE_STEP) {
            vec3s point_mm = desk_point(top, column, run_of((float)row));
            vec2s pixel;
            if (on_page(top, point_mm) || !gn_view_project(top->source->view, point_mm, &pixel))
                continue;
            vec3s radiance = glms_vec3_mul(gn_view_colour(top->source->view, pixel), top->gain);
            for (int c = 0; c < 3; c++)
                values[c][count] = radiance.raw[c];
            count++;
        }
    vec3s typical = top->source->desk_albedo;
    for (int c = 0; c < 3 && count > MAX_SAMPLES / 50; c++)
        typical.raw[c] = gn_trimmed_mean(values[c], count, 0.3f, 0.8f);
    return typical;
}

static vec3s desk_radiance(const desk *top, vec3s point_mm) {
    const gn_view *view = top->source->view;
    vec3s guess = on_page(top, point_mm) ? gn_grey(top->source->page_albedo) : top->unseen_radiance;
    vec2s pixel;
    if (!gn_view_project(view, point_mm, &pixel))
        return guess;
    float height = (float)view->image->height,
          to_edge = glm_min(glm_min(pixel.x, (float)view->image->width - pixel.x),
                            glm_min(pixel.y, height - pixel.y));
    return glms_vec3_lerp(guess, glms_vec3_mul(gn_view_colour(view, pixel), top->gain),
                          glm_min(to_edge / (EDGE_FADE * height), 1));
}

/* Toward the horizon a texel covers a long strip of desk, so it takes taps along that. */
static void paint_desk(const gn_surroundings_source *source, vec3s gain, const gn_map *map) {
    desk top = {.source = source, .square_from_desk = gn_square_from_desk(source->page), .gain = gain};
    for (int column = 0; column < COLUMNS; column++)
        top.headings[column] = gn_xy(gn_map_direction(map, (float)column + 0.5f, 0.5f * ROWS));
    top.unseen_radiance = typical_desk_radiance(&top);
    for (int row = ROWS / 2; row < ROWS; row++) {
        vec3s *texels = gn_map_at(map, 0, row);
        int taps = row < 3 * ROWS / 4 ? TAPS : 1;
        memset(texels, 0, COLUMNS * sizeof *texels);
        for (int tap = 0; tap < taps; tap++) {
            float run = run_of((float)row + ((float)tap + 0.5f) / (float)taps);
            for (int column = 0; column < COLUMNS; column++)
                texels[column] = gn_along(texels[column], desk_radiance(&top, desk_point(&top, column, run)),
                                          1 / (float)taps);
        }
    }
}

void gn_surroundings_capture(gn_surroundings *surroundings, const gn_surroundings_source *source) {
    vec3s gain =
        glms_vec3_div(gn_grey(1), glms_vec3_maxv(gn_light_desk_shade(source->light), gn_grey(1e-6f)));
    paint_sky(source, gain, surroundings->levels);
    if (source->view)
        paint_desk(source, gain, surroundings->levels);
    else
        for (int i = COLUMNS * ROWS / 2; i < COLUMNS * ROWS; i++)
            surroundings->levels->texels[i] = source->desk_albedo;
}

/* A look-up near a pole reads only the last row, whose texels would all meet in a point. */
static void close_pole(const gn_map *map, int row) {
    vec3s mean = gn_grey(0), *texels = gn_map_at(map, 0, row);
    for (int column = 0; column < map->width; column++)
        mean = gn_along(mean, texels[column], 1 / (float)map->width);
    for (int column = 0; column < map->width; column++)
        texels[column] = mean;
}

void gn_surroundings_prefilter(gn_surroundings *surroundings, int order) {
    for (int level = 1; level < GN_SURROUNDINGS_LEVELS; level++) {
        gn_map halved = {COLUMNS >> level, ROWS >> level, surroundings->scratch.texels};
        gn_map_resample(&surroundings->levels[level - 1], &halved);
        if (level == 1)
            gn_bands_prefilter(&surroundings->bands, &halved, order);
        float before = GN_SURROUNDINGS_BLUR_RAD * powf(GN_SURROUNDINGS_BLUR_STEP, (float)level - 1),
              wanted = GN_SURROUNDINGS_BLUR_STEP * before,
              own = SPREAD_IN_TEXELS * GLM_PIf / (float)halved.height;
        gn_map_blur(&halved, sqrtf(wanted * wanted - before * before - own * own),
                    &surroundings->levels[level]);
    }
    for (const gn_map *map = surroundings->levels; map < surroundings->levels + GN_SURROUNDINGS_LEVELS;
         map++) {
        close_pole(map, 0);
        close_pole(map, map->height - 1);
    }
}
