#include "track/curve_meter.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum { FIRST_TILES = GN_MAX_TILES, LATER_TILES = 6, TAG_STRIDE = 7, MEAN_READINGS = 6 };

/* One curve beats another if it is this much more likely, as chi-squared, and if that advantage times their
 * distance in 8-bit codes passes a margin. Ruling out the default takes more than refining a
 * measured one. */
static const float MIN_ADVANTAGE = 4, TO_REFINE = 40, TO_RULE_OUT = 100;

/* The edges' curve can be this many codes from the true one, because the shape of the blur is not known. A
 * curve from bracketed exposures is better than that, and must not be called wrong. */
static const float EDGES_ERROR_CODES = 18;

/* Sharpening counts from the first of these strengths until it falls to the second. Weaker sharpening leaves
 * no halo, and is as good as less blur. Video compression alone reaches about 1.3. */
static const float SHARPENING_ON = 1.45f, SHARPENING_OFF = 1.2f;

/* Sheen and vignetting change with the view, so exposures are compared only if the camera stayed this near.
 */
static const float MAX_MOVE_MM = 10;
static const float TONES_REACH_MM = 250, FREE_STOPS = 10;
static const double PAIR_FORGETTING = 0.8;

/* Returns the code of the shell's darkest part, which lies inside one of its funnels. */
static float black_code_of(const gn_view *view, gn_sphere shell_mm) {
    enum { POINTS = 256, REACH_PX = 2 };
    const mat3s board_from_camera = glms_mat3_transpose(view->camera_from_board.rotation);
    float codes[POINTS];
    for (uint32_t i = 0; i < POINTS; i++) {
        const vec2s u = gn_sobol(i, 0, 0);
        const vec3s offset = glms_mat3_mulv(board_from_camera, gn_direction_at(0, u.y));
        vec2s pixel;
        if (shell_mm.radius == 0 ||
            !gn_view_project(view, gn_along(shell_mm.centre, offset, sqrtf(u.x) * shell_mm.radius), &pixel))
            return 0;
        codes[i] = 0;
        for (int y = (int)pixel.y - REACH_PX; y <= (int)pixel.y + REACH_PX; y++)
            for (int x = (int)pixel.x - REACH_PX; x <= (int)pixel.x + REACH_PX; x++)
                codes[i] += gn_pixel_luma(gn_image_at(view->image, gn_clamp(x, 0, view->image->width - 1),
                                                      gn_clamp(y, 0, view->image->height - 1)));
    }
    return gn_trimmed_mean(codes, POINTS, 0.01f, 0.04f) / (255 * glm_pow2(2 * REACH_PX + 1));
}

static void read_edges(gn_curve_meter *meter, const gn_board *board, const gn_view *view,
                       gn_sphere shell_mm) {
    int count = 0;
    for (int tried = 0; tried < GN_BOARD_TAGS && count < (meter->readings ? LATER_TILES : FIRST_TILES);
         tried++) {
        meter->next_tag = (meter->next_tag + TAG_STRIDE) % GN_BOARD_TAGS;
        count += gn_chart_tile_of_tag(board, view, meter->next_tag, &meter->tiles[count]);
    }
    gn_chart_reading reading;
    if (!gn_fit_chart(
            &(gn_chart){.tiles = meter->tiles, .count = count, .black_code = black_code_of(view, shell_mm)},
            &reading))
        return;
    const float share = 1 / (float)gn_min(++meter->readings, MEAN_READINGS);
    meter->from_edges = gn_curve_evidence_mix(&meter->from_edges, 1 - share, &reading.evidence, share);
    meter->paper_code = reading.paper_code;
    gn_sharpening *mean = &meter->mean_sharpening;
    mean->amount = glm_lerp(mean->amount, reading.sharpening.amount, share);
    mean->radius_px = glm_lerp(mean->radius_px, reading.sharpening.radius_px, share);
    meter->strength = glm_lerp(
        meter->strength,
        reading.sharpening.amount * glm_pow2(reading.sharpening.radius_px) / reading.blur_variance, share);
    meter->sharpening = meter->strength > (meter->sharpening.amount > 0 ? SHARPENING_OFF : SHARPENING_ON)
                            ? *mean
                            : (gn_sharpening){0};
}

/* Half of the points lie in the tags' cells, and the rest are scattered over the sheet and the desk. */
static vec3s tone_point(const gn_board *board, int index) {
    const vec2s u = gn_sobol((uint32_t)index / 2, 0, 0);
    return index % 2 ? gn_board_tag_point(board, index / 2 % GN_BOARD_TAGS, floorf(u.x * GN_TAG_CELLS) + 0.5f,
                                          floorf(u.y * GN_TAG_CELLS) + 0.5f)
                     : gn_vec3(TONES_REACH_MM * (2 * u.x - 1), TONES_REACH_MM * (2 * u.y - 1), 0);
}

static void read_exposure(gn_curve_meter *meter, const gn_board *board, const gn_view *view) {
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    gn_tone_samples tones;
    for (int i = 0; i < GN_TONE_SAMPLES; i++) {
        vec2s pixel;
        tones.codes[i] =
            gn_view_project(view, tone_point(board, i), &pixel) ? gn_sample_tone(view->image, pixel) : 0;
    }
    gn_curve_evidence pair;
    if (glms_vec3_distance(eye_mm, meter->tones_eye_mm) < MAX_MOVE_MM &&
        gn_exposure_evidence(&meter->tones, &tones, (gn_exposure_ratio){.deviation_stops = FREE_STOPS},
                             view->response->curve, &pair))
        meter->from_exposures = gn_curve_evidence_mix(&meter->from_exposures, PAIR_FORGETTING, &pair, 1);
    meter->tones = tones;
    meter->tones_eye_mm = eye_mm;
}

static gn_curve_evidence all_evidence(const gn_curve_meter *meter) {
    return gn_curve_evidence_mix(&meter->from_edges, 1, &meter->from_exposures, 1);
}

/* A camera that sharpens is not a plain one, so the default curve has no claim to stay. A video's first frame
 * is its least compressed, and later ones read a lower gamma, so their edges overrule the default only if it
 * is far off. */
static void choose_curve(gn_curve_meter *meter) {
    const gn_curve_evidence all = all_evidence(meter);
    const gn_tone_curve best = gn_most_probable_curve(&all), present = gn_curve_or_default(meter->curve);
    const float advantage = gn_curve_advantage(&all, best, present),
                distance = gn_tone_curve_distance(best, present, meter->paper_code);
    const bool is_measured = meter->curve.gamma > 0, has_exposures = meter->from_exposures.matrix[0] > 0,
               is_better = advantage > MIN_ADVANTAGE &&
                           advantage * distance > (is_measured ? TO_REFINE : TO_RULE_OUT);
    if (is_measured ? is_better
                    : meter->sharpening.amount > 0 || (is_better && (meter->readings == 1 || has_exposures ||
                                                                     distance > EDGES_ERROR_CODES)))
        meter->curve = best;
}

void gn_curve_meter_update(gn_curve_meter *meter, const gn_board *board, const gn_view *view,
                           gn_sphere shell_mm) {
    read_edges(meter, board, view, shell_mm);
    read_exposure(meter, board, view);
    if (meter->readings)
        choose_curve(meter);
}

bool gn_curve_meter_contradicts(const gn_curve_meter *meter, gn_tone_curve curve) {
    const gn_curve_evidence all = all_evidence(meter);
    const gn_tone_curve best = gn_most_probable_curve(&all);
    return meter->readings && gn_curve_advantage(&all, best, curve) > MIN_ADVANTAGE &&
           gn_tone_curve_distance(best, curve, meter->paper_code) > EDGES_ERROR_CODES;
}
