#include "light/solver/reading.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum { MAX_TAPS = 6, MIN_PATCHES = 24, RANKED_EVERY = 4 };
static const float RINGING_PX = 8; /* Distance from an edge over which compression rings. */

/* A channel is clipped if more than this fraction of its pixels are. */
static const float CLIPPED_SHARE = 0.15f;

/* A patch is read only if it is clear of the object's edges by the sum of these margins. */
static const float BLUR_PX = 1.2f, PLACE_ERROR_MM = 0.4f;
static const float TYPICAL_NOISE = 0.01f;

typedef struct {
    const gn_patch_set *patch_set;
    const gn_view *view;
    gn_sharpening sharpening;
    vec3s eye_mm;
} reader;

static float margin_mm(const reader *from, vec3s point_mm, float margin_px) {
    return PLACE_ERROR_MM +
           margin_px * glms_vec3_distance(from->eye_mm, point_mm) / from->view->camera.focal_px.x;
}

static bool is_clear_of_object(const reader *from, const gn_patch *patch, float margin_px) {
    vec3s to_eye = gn_unit(glms_vec3_sub(from->eye_mm, patch->centre_mm));
    float reach_mm = margin_mm(from, patch->centre_mm, margin_px);
    if (!gn_ray_passes_near(from->patch_set->bounds_mm, (gn_ray){patch->centre_mm, to_eye}, 3 + reach_mm))
        return true;
    float scale = 1 + 2 * reach_mm / glms_vec3_norm(patch->sides_mm[0]);
    static const vec2s POINTS[] = {
        {{0, 0}}, {{-0.5f, -0.5f}}, {{0.5f, -0.5f}}, {{-0.5f, 0.5f}}, {{0.5f, 0.5f}}};
    for (int i = 0; i < GN_COUNT(POINTS); i++) {
        gn_ray ray = {gn_patch_point(patch, glms_vec2_adds(glms_vec2_scale(POINTS[i], scale), 0.5f)), to_eye};
        gn_hit hit;
        if (gn_raycast(from->patch_set->raycaster, ray, 0, INFINITY, &hit))
            return false;
    }
    return true;
}

/* Returns whether the camera sees the same surface all around a patch of the object. */
static bool is_in_plain_view(const reader *from, const gn_patch *patch) {
    const gn_patch_set *patch_set = from->patch_set;
    vec3s to_eye = gn_unit(glms_vec3_sub(from->eye_mm, patch->centre_mm));
    if (glms_vec3_dot(to_eye, patch->normal) < GN_MIN_FACING || patch->centre_mm.z < 0)
        return false;
    mat3s across = gn_frame_around(to_eye);
    float reach_mm = margin_mm(from, patch->centre_mm, BLUR_PX) + glms_vec3_norm(patch->sides_mm[0]) / 2;
    for (int i = 0; i < 4; i++) {
        vec3s target_mm = gn_along(patch->centre_mm, across.col[i / 2], i % 2 ? reach_mm : -reach_mm), albedo;
        gn_ray ray = {from->eye_mm, gn_unit(glms_vec3_sub(target_mm, from->eye_mm))};
        gn_hit hit;
        if (!gn_raycast(patch_set->raycaster, ray, 0, gn_distance_to_desk(ray), &hit) ||
            glms_vec3_dot(hit.normal, patch->normal) < 0.9f ||
            fabsf(glms_vec3_dot(
                glms_vec3_sub(gn_along(ray.origin, ray.direction, hit.distance), patch->centre_mm),
                patch->normal)) > reach_mm / 2 ||
            !gn_mesh_albedo(&patch_set->mesh, hit.triangle, hit.weights, &albedo) ||
            glms_vec3_distance(albedo, patch->albedo) >
                0.5f * glms_vec3_norm(glms_vec3_add(albedo, patch->albedo)))
            return false;
    }
    return true;
}

static int taps_along(vec2s side_px) {
    return gn_clamp((int)(glms_vec2_norm(side_px) + 1.5f), 2, MAX_TAPS);
}

/* Averages a grid of pixels over the patch. The small patches lie beside edges, so sharpening is undone in
 * them. */
static gn_patch_reading read_patch(const reader *from, const gn_patch *patch, gn_clip_test test) {
    const gn_view *view = from->view;
    const int clip_code = gn_response_clip_code(view->response, test);
    vec2s corner, sides[2];
    if (!gn_view_project(view, gn_patch_point(patch, gn_vec2(0, 0)), &corner) ||
        !gn_view_project(view, gn_patch_point(patch, gn_vec2(1, 0)), &sides[0]) ||
        !gn_view_project(view, gn_patch_point(patch, gn_vec2(0, 1)), &sides[1]))
        return (gn_patch_reading){0};
    sides[0] = glms_vec2_sub(sides[0], corner);
    sides[1] = glms_vec2_sub(sides[1], corner);
    int columns = taps_along(sides[0]), rows = taps_along(sides[1]), clipped[3] = {0};
    vec2s across = glms_vec2_divs(sides[0], (float)columns), down = glms_vec2_divs(sides[1], (float)rows);
    gn_patch_reading reading = {.seen = true};
    const vec2s centre = glms_vec2_muladds(glms_vec2_add(sides[0], sides[1]), 0.5f, corner);
    const int halo = patch->kind == GN_PATCH_PAPER
                         ? 0
                         : (int)lroundf(gn_sharpening_halo(view->image, from->sharpening, centre));
    for (int row = 0; row < rows; row++) {
        vec2s at = glms_vec2_muladds(down, (float)row + 0.5f,
                                     glms_vec2_muladds(across, 0.5f, glms_vec2_adds(corner, 0.5f)));
        for (int column = 0; column < columns; column++, at = glms_vec2_add(at, across)) {
            const uint8_t *pixel = gn_image_at(view->image, gn_clamp((int)at.x, 0, view->image->width - 1),
                                               gn_clamp((int)at.y, 0, view->image->height - 1));
            for (int c = 0; c < 3; c++) {
                reading.shade.raw[c] += gn_response_decode(
                    view->response, (unsigned)gn_clamp(gn_pixel_channel(pixel, c) - halo, 0, 255));
                clipped[c] += gn_pixel_channel(pixel, c) >= clip_code;
            }
        }
    }
    float taps = (float)(columns * rows);
    reading.shade = glms_vec3_div(reading.shade, glms_vec3_scale(patch->albedo, taps));
    for (int c = 0; c < 3; c++)
        reading.clipped |= (uint8_t)(((float)clipped[c] > CLIPPED_SHARE * taps) << c);
    return reading;
}

/* Returns one channel's mean shade between two quantiles, over the patches of one kind, or 0 if too few of
 * them are seen. */
static float ranked_shade(const gn_patch_set *patch_set, const gn_patch_set_reading *reading,
                          gn_patch_kind kind, int channel, vec2s ranks, float *clipped_share) {
    float values[GN_MAX_PATCHES / RANKED_EVERY];
    int count = 0, clipped = 0;
    for (int i = 0; i < patch_set->sheet_count; i += RANKED_EVERY)
        if (patch_set->patches[i].kind == kind && reading->patches[i].seen) {
            values[count++] = reading->patches[i].shade.raw[channel];
            clipped += reading->patches[i].clipped >> channel & 1;
        }
    *clipped_share = (float)clipped / (float)gn_max(count, 1);
    return count < MIN_PATCHES ? 0 : gn_trimmed_mean(values, count, ranks.x, ranks.y);
}

/* The paper's outliers are darker and the ink's are brighter, so the quantiles lean the other way. */
static vec3s guess_open_shade(const gn_patch_set *patch_set, const gn_patch_set_reading *reading) {
    vec3s shade;
    for (int c = 0; c < 3; c++) {
        float clipped_share;
        shade.raw[c] =
            ranked_shade(patch_set, reading, GN_PATCH_PAPER, c, gn_vec2(0.5f, 0.85f), &clipped_share);
        if (clipped_share > 0.4f)
            shade.raw[c] = fmaxf(shade.raw[c], ranked_shade(patch_set, reading, GN_PATCH_BLACK_CELL, c,
                                                            gn_vec2(0.3f, 0.6f), &clipped_share));
    }
    return shade;
}

/* Estimates the noise from the median difference between neighbouring patches, which shadows hardly move. */
static float measure_noise(const gn_patch_set *patch_set, const gn_patch_set_reading *reading) {
    float differences[GN_MAX_PATCHES / RANKED_EVERY], level = gn_mean3(reading->open_shade);
    int count = 0;
    for (int i = 0; i + 1 < patch_set->sheet_count && patch_set->patches[i + 1].kind == GN_PATCH_PAPER;
         i += RANKED_EVERY) {
        const gn_patch_reading *pair = &reading->patches[i];
        if (pair[0].seen && pair[1].seen && !pair[0].clipped && !pair[1].clipped)
            differences[count++] = fabsf(gn_mean3(pair[0].shade) - gn_mean3(pair[1].shade));
    }
    /* A Gaussian's standard deviation is this multiple of the median absolute difference of two samples. */
    const float deviations_per_median = 1.05f;
    return count < MIN_PATCHES || level <= 0
               ? TYPICAL_NOISE
               : deviations_per_median * gn_trimmed_mean(differences, count, 0.4f, 0.6f) / level;
}

static vec2s unevenness_at(const gn_view *view, const gn_frame_levels *levels, vec3s board_mm) {
    return gn_unevenness_terms(levels, gn_view_nearest_pixel(view, board_mm));
}

void gn_patch_set_read(const gn_patch_set *patch_set, const gn_view *view, gn_sharpening sharpening,
                       gn_desk_ring desk, gn_patch_set_reading *reading) {
    reader from = {.patch_set = patch_set,
                   .view = view,
                   .sharpening = sharpening,
                   .eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm};
    reading->is_plain_camera = gn_tone_curve_is_power(view->response->curve) && sharpening.amount == 0;
    gn_frame_levels levels;
    gn_measure_levels(view->response, view->image, &levels);
    const vec2s at_origin = unevenness_at(view, &levels, gn_grey(0));
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        bool visible = i < patch_set->sheet_count ? is_clear_of_object(&from, patch, BLUR_PX)
                                                  : is_in_plain_view(&from, patch);
        reading->patches[i] =
            visible ? read_patch(&from, patch, GN_CLIP_PIXEL_NEAR_EDGE) : (gn_patch_reading){0};
        if (reading->patches[i].clipped && patch->far_from_ink &&
            is_clear_of_object(&from, patch, RINGING_PX))
            reading->patches[i] = read_patch(&from, patch, GN_CLIP_PIXEL);
        reading->patches[i].unevenness =
            glms_vec2_sub(unevenness_at(view, &levels, patch->centre_mm), at_origin);
    }
    reading->eye_mm = from.eye_mm;
    reading->mean_light = levels.mean;
    reading->desk = desk;
    reading->open_shade = guess_open_shade(patch_set, reading);
    reading->noise = measure_noise(patch_set, reading);
}
