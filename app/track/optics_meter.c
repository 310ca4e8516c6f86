#include "track/optics_meter.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum {
    TAG_STRIDE = 7, /* goes around the sheet in leaps, and meets every tag */
    TRIES_A_FRAME = 3,
    FIRST_PATCHES = 96,
    LATER_PATCHES = 8,
    LONGEST_MEAN = 16 /* frames, of the grain */
};

static const float DARKER = 0.8f;
static const double MEMORY = 0.98; /* of the regression, from one tag to the next */

/* Until the picture has moved at about 100 pixels a second, the exposure is taken to be short. */
static const double LEAST_EVIDENCE = 2e5;

/* A lens's blur is round, so the exposure is found from how much longer the blur is along the motion. */
static bool measure_next_tag(gn_optics_meter *meter, const gn_board *board, const gn_view *view) {
    const int id = meter->next_tag = (meter->next_tag + TAG_STRIDE) % GN_BOARD_TAGS;
    const vec3s centre_mm = gn_board_tag_point(board, id, GN_TAG_CELLS / 2.0f, GN_TAG_CELLS / 2.0f);
    gn_blur blur = meter->measured ? gn_optics_blur_at(&meter->result, view, centre_mm) : gn_round_blur(1),
            streak = gn_optics_streak_at(&meter->result, view, centre_mm, 1);
    if (!gn_measure_tag_blur(board, view, id, &blur))
        return false;
    double stretch = (streak.xx - streak.yy) / 2, slant = streak.xy;
    meter->agreement = MEMORY * meter->agreement + stretch * (blur.xx - blur.yy) / 2 + slant * blur.xy;
    meter->evidence = MEMORY * meter->evidence + stretch * stretch + slant * slant;
    meter->recent[meter->measured % GN_RECENT_TAGS].blur = blur;
    meter->recent[meter->measured++ % GN_RECENT_TAGS].streak = streak;
    return true;
}

static void follow_blur(gn_optics_meter *meter, const gn_board *board, const gn_view *view) {
    gn_optics *result = &meter->result;
    const int wanted = meter->followed ? 1 : GN_RECENT_TAGS,
              tries = meter->followed ? TRIES_A_FRAME : GN_BOARD_TAGS;
    for (int tried = 0, found = 0; tried < tries && found < wanted; tried++) {
        if (!measure_next_tag(meter, board, view))
            continue;
        found++;
        if (meter->evidence > LEAST_EVIDENCE) /* else the last one holds, however long the camera rests */
            result->exposure_s = (float)sqrt(fmax(meter->agreement / meter->evidence, 0));
        float parts[3][GN_RECENT_TAGS];
        int count = gn_min(meter->measured, GN_RECENT_TAGS);
        for (int i = 0; i < count; i++) {
            gn_blur rest = gn_blur_plus(meter->recent[i].blur, meter->recent[i].streak,
                                        -result->exposure_s * result->exposure_s);
            parts[0][i] = rest.xx;
            parts[1][i] = rest.xy;
            parts[2][i] = rest.yy;
        }
        result->softness = gn_blur_beyond((gn_blur){gn_ranked_mean(parts[0], count, 0.25f, 0.75f),
                                                    gn_ranked_mean(parts[1], count, 0.25f, 0.75f),
                                                    gn_ranked_mean(parts[2], count, 0.25f, 0.75f)},
                                          0);
    }
    if (result->elapsed_s > 0)
        result->exposure_s = fminf(result->exposure_s, result->elapsed_s);
}

typedef struct {
    int count;
    gn_roughness patches[FIRST_PATCHES];
} patch_list;

/* On the blank paper, or if that is NULL, anywhere. */
static void measure_patches(const gn_board *paper, const gn_view *view, int count, uint32_t seed,
                            patch_list *list) {
    const float inner = 0.85f; /* of the blank part, so that a patch holds no tag */
    const int clip_code = gn_response_clip_code(view->response, GN_CLIP_PIXEL);
    list->count = 0;
    for (int i = 0; i < count; i++) {
        vec2s place = gn_sobol((uint32_t)i, gn_hash(2 * seed), gn_hash(2 * seed + 1)),
              pixel = gn_vec2(place.x * (float)view->image->width, place.y * (float)view->image->height);
        list->count +=
            (!paper || gn_view_project(view,
                                       gn_vec3(inner * (2 * place.x - 1) * paper->blank_half_mm.x,
                                               inner * (2 * place.y - 1) * paper->blank_half_mm.y, 0),
                                       &pixel)) &&
            gn_roughness_at(view->image, pixel, clip_code, &list->patches[list->count]);
    }
}

/* Moves each measure toward its mean between two ranks. It does so in logarithms, since now and then the
 * patches all hold edges. */
static void blend_in(const patch_list *list, float low, float high, float share, gn_roughness *mean) {
    for (size_t field = 0; field < sizeof *mean / sizeof(float); field++) {
        float values[FIRST_PATCHES], *old = (float *)mean + field;
        for (int i = 0; i < list->count; i++)
            values[i] = ((const float *)&list->patches[i])[field];
        *old =
            powf(*old, 1 - share) * powf(fmaxf(gn_ranked_mean(values, list->count, low, high), 0.01f), share);
    }
}

/* Texture only adds to a patch's roughness, so the darker patches that are smoothest tell it. */
static float slope_in(const patch_list *list, const gn_roughness *paper, float otherwise) {
    float slopes[FIRST_PATCHES];
    int count = 0;
    for (const gn_roughness *patch = list->patches; patch < list->patches + list->count; patch++)
        if (patch->level < DARKER * paper->level)
            slopes[count++] =
                (1 - sqrtf(patch->close[0] / paper->close[0])) / (1 - patch->level / paper->level);
    return count > list->count / 4 ? glm_clamp_zo(gn_ranked_mean(slopes, count, 0.5f, 0.8f)) : otherwise;
}

/* If the paper is overexposed, the flattest patches anywhere stand in for it. */
static void follow_grain(gn_optics_meter *meter, const gn_board *board, const gn_view *view, uint32_t seed) {
    const int count = meter->knows_grain ? LATER_PATCHES : FIRST_PATCHES;
    const float share = meter->knows_grain ? 1.0f / LONGEST_MEAN : 1, old_slope = meter->result.grain.slope;
    patch_list paper, anywhere;
    paper.count = 0;
    if (board)
        measure_patches(board, view, count, seed, &paper);
    measure_patches(NULL, view, count, seed, &anywhere);
    if (paper.count > count / 3)
        blend_in(&paper, 0.25f, 0.6f, share, &meter->roughness);
    else if (anywhere.count > count / 3)
        blend_in(&anywhere, 0.1f, 0.3f, share, &meter->roughness);
    else
        return;

    meter->knows_grain = true;
    meter->result.grain = gn_grain_of(&meter->roughness);
    meter->result.grain.slope = glm_lerp(old_slope, slope_in(&anywhere, &meter->roughness, old_slope), share);
}

void gn_optics_meter_update(gn_optics_meter *meter, const gn_board *board, const gn_frame *frame,
                            const gn_view *view) {
    gn_optics *result = &meter->result;
    if (meter->followed && frame->index == result->frame)
        return;
    result->frame = frame->index;
    result->earlier = meter->pose;
    result->elapsed_s = view && meter->followed ? (float)(frame->time_s - meter->time_s) : 0;
    if (view) {
        if (board)
            follow_blur(meter, board, view);
        follow_grain(meter, board, view, (uint32_t)frame->index);
        meter->pose = view->camera_from_board;
        meter->time_s = frame->time_s;
    }
    meter->followed = view != NULL;
}
