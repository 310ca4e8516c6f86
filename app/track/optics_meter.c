#include "track/optics_meter.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum {
    TAG_STRIDE = 7, /* This stride leaps around the sheet, and visits every tag in turn. */
    TRIES_PER_FRAME = 3,
    SETTLED_TAGS = 2 * GN_BOARD_TAGS, /* After so many, only half of the frames measure one. */
    FIRST_PATCHES = 96,
    LATER_PATCHES = 8,
    GRAIN_MEAN_FRAMES = 16 /* Time constant of the grain's running mean. */
};

static const float DARK_PATCH_RATIO = 0.8f;
/* Weight that the regression's sums keep from one tag to the next. */
static const double FORGETTING_FACTOR = 0.98;

/* Until the picture has moved at about 100 pixels a second, the exposure is taken to be short. */
static const double MIN_SUM_XX = 2e5;

/* A lens's blur is round, so the exposure is found from how much longer the blur is along the motion. */
static bool measure_next_tag(gn_optics_meter *meter, const gn_board *board, const gn_view *view) {
    const int id = meter->next_tag = (meter->next_tag + TAG_STRIDE) % GN_BOARD_TAGS;
    const vec3s centre_mm = gn_board_tag_point(board, id, GN_TAG_CELLS / 2.0f, GN_TAG_CELLS / 2.0f);
    gn_blur blur = meter->measured_tags ? gn_optics_blur_at(&meter->result, view, centre_mm)
                                        : gn_isotropic_blur(1),
            streak = gn_optics_motion_blur_at(&meter->result, view, centre_mm, 1);
    if (!gn_measure_tag_blur(board, view, meter->result.sharpening, id, &blur))
        return false;
    double stretch = (streak.xx - streak.yy) / 2, slant = streak.xy;
    meter->sum_xy = FORGETTING_FACTOR * meter->sum_xy + stretch * (blur.xx - blur.yy) / 2 + slant * blur.xy;
    meter->sum_xx = FORGETTING_FACTOR * meter->sum_xx + stretch * stretch + slant * slant;
    meter->recent[meter->measured_tags % GN_RECENT_TAGS].blur = blur;
    meter->recent[meter->measured_tags++ % GN_RECENT_TAGS].streak = streak;
    return true;
}

static void update_blur(gn_optics_meter *meter, const gn_board *board, const gn_view *view) {
    gn_optics *result = &meter->result;
    const int wanted = meter->was_tracked ? 1 : GN_RECENT_TAGS,
              tries = meter->was_tracked ? TRIES_PER_FRAME : GN_BOARD_TAGS;
    for (int tried = 0, found = 0; tried < tries && found < wanted; tried++) {
        if (!measure_next_tag(meter, board, view))
            continue;
        found++;
        /* Without enough motion the last estimate holds, however long the camera rests. */
        if (meter->sum_xx > MIN_SUM_XX)
            result->exposure_s = (float)sqrt(fmax(meter->sum_xy / meter->sum_xx, 0));
        float parts[3][GN_RECENT_TAGS];
        int count = gn_min(meter->measured_tags, GN_RECENT_TAGS);
        for (int i = 0; i < count; i++) {
            gn_blur rest = gn_blur_plus(meter->recent[i].blur, meter->recent[i].streak,
                                        -result->exposure_s * result->exposure_s);
            parts[0][i] = rest.xx;
            parts[1][i] = rest.xy;
            parts[2][i] = rest.yy;
        }
        result->static_blur = gn_blur_beyond((gn_blur){gn_trimmed_mean(parts[0], count, 0.25f, 0.75f),
                                                       gn_trimmed_mean(parts[1], count, 0.25f, 0.75f),
                                                       gn_trimmed_mean(parts[2], count, 0.25f, 0.75f)},
                                             0);
    }
}

typedef struct {
    int count;
    gn_noise_stats patches[FIRST_PATCHES];
} patch_list;

/* Measures patches scattered over the blank paper, or over the whole picture if `paper` is NULL. */
static void measure_patches(const gn_board *paper, const gn_view *view, int count, uint32_t seed,
                            patch_list *list) {
    const float inner = 0.85f; /* Fraction of the blank area to use, so that no patch holds a tag. */
    const int clip_code = gn_response_clip_code(view->response, GN_CLIP_PIXEL);
    list->count = 0;
    for (int i = 0; i < count; i++) {
        vec2s uv = gn_sobol((uint32_t)i, gn_hash(2 * seed), gn_hash(2 * seed + 1)),
              pixel = gn_vec2(uv.x * (float)view->image->width, uv.y * (float)view->image->height);
        list->count += (!paper || gn_view_project(view,
                                                  gn_vec3(inner * (2 * uv.x - 1) * paper->blank_half_mm.x,
                                                          inner * (2 * uv.y - 1) * paper->blank_half_mm.y, 0),
                                                  &pixel)) &&
                       gn_noise_stats_at(view->image, pixel, clip_code, &list->patches[list->count]);
    }
}

/* Moves each field of `mean` toward the patches' trimmed mean between the quantiles `low` and `high`. The
 * blend is geometric, since now and then every patch holds an edge. */
static void blend_in(const patch_list *list, float low, float high, float blend, gn_noise_stats *mean) {
    for (size_t field = 0; field < sizeof *mean / sizeof(float); field++) {
        float values[FIRST_PATCHES], *old = (float *)mean + field;
        for (int i = 0; i < list->count; i++)
            values[i] = ((const float *)&list->patches[i])[field];
        *old = powf(*old, 1 - blend) *
               powf(fmaxf(gn_trimmed_mean(values, list->count, low, high), 0.01f), blend);
    }
}

/* Estimates gn_grain's slope from the patches that are darker than the paper. Texture only adds to a patch's
 * roughness, so the smoothest patches count. */
static float grain_slope(const patch_list *list, const gn_noise_stats *paper, float fallback) {
    float slopes[FIRST_PATCHES];
    int count = 0;
    for (const gn_noise_stats *patch = list->patches; patch < list->patches + list->count; patch++)
        if (patch->level < DARK_PATCH_RATIO * paper->level)
            slopes[count++] =
                (1 - sqrtf(patch->close[0] / paper->close[0])) / (1 - patch->level / paper->level);
    return count > list->count / 4 ? glm_clamp_zo(gn_trimmed_mean(slopes, count, 0.5f, 0.8f)) : fallback;
}

/* If the paper is overexposed, the flattest patches anywhere stand in for it. */
static void update_grain(gn_optics_meter *meter, const gn_board *board, const gn_view *view, uint32_t seed) {
    const int count = meter->has_grain ? LATER_PATCHES : FIRST_PATCHES;
    const float blend = meter->has_grain ? 1.0f / GRAIN_MEAN_FRAMES : 1,
                old_slope = meter->result.grain.slope;
    patch_list paper, anywhere;
    paper.count = 0;
    if (board)
        measure_patches(board, view, count, seed, &paper);
    measure_patches(NULL, view, count, seed, &anywhere);
    if (paper.count > count / 3)
        blend_in(&paper, 0.25f, 0.6f, blend, &meter->roughness);
    else if (anywhere.count > count / 3)
        blend_in(&anywhere, 0.1f, 0.3f, blend, &meter->roughness);
    else
        return;

    meter->has_grain = true;
    meter->result.grain = gn_grain_of(&meter->roughness);
    meter->result.grain.slope =
        glm_lerp(old_slope, grain_slope(&anywhere, &meter->roughness, old_slope), blend);
}

void gn_optics_meter_update(gn_optics_meter *meter, const gn_board *board, const gn_frame *frame,
                            const gn_view *view) {
    gn_optics *result = &meter->result;
    if (meter->was_tracked && frame->index == result->frame)
        return;
    result->frame = frame->index;
    result->previous_camera_from_board = meter->pose;
    result->elapsed_s = view && meter->was_tracked ? (float)(frame->time_s - meter->time_s) : 0;
    if (view) {
        if (board && (meter->measured_tags < SETTLED_TAGS || !meter->was_tracked ||
                      gn_hash((uint32_t)frame->index) % 2))
            update_blur(meter, board, view);
        if (board && result->elapsed_s > 0)
            result->exposure_s = fminf(result->exposure_s, result->elapsed_s);
        update_grain(meter, board, view, (uint32_t)frame->index);
        meter->pose = view->camera_from_board;
        meter->time_s = frame->time_s;
    }
    meter->was_tracked = view != NULL;
}
