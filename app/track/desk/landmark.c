#include "track/desk/landmark.h"

#include <string.h>

enum { FIT_STEPS = 8 };

/* A template with less contrast than this, in codes, may hold nothing but noise and a codec's banding. Those
 * stay with the picture when the desk moves. */
static const float MIN_CONTRAST = 0.7f;
static const float MIN_CORRELATION = 0.65f;

/* A landmark stands out if it has this many times the desk's contrast. */
static const float STANDING_OUT = 3;

/* No match is better than this many texels, since resampling and the lens leave errors of their own. The
 * second figure holds off the desk, where a template's shape is unknown. */
static const float FLOOR_TEXELS = 0.04f, RAISED_FLOOR_TEXELS = 0.08f;

/* A template serves within this angle of its first direction, and between these sizes. */
static const float MIN_VIEW_COSINE = 0.87f, MIN_SIZE = 0.55f, MAX_SIZE = 1.8f;

static const float AGREEMENT_SIGMAS = 3;

static vec3s eye_of(const gn_pose *camera_from_board) {
    return gn_pose_inverse(camera_from_board).translation_mm;
}

static bool meet_desk(const gn_view *view, vec2s pixel, vec3s *point_mm) {
    const gn_ray ray = gn_view_ray(view, pixel);
    *point_mm = gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray));
    point_mm->z = 0;
    return -ray.direction.z > GN_MIN_FACING;
}

/* Splits a measurement along the axes of its covariance, which is in square pixels. */
static void split(vec3s point_mm, vec2s seen_px, vec3s covariance, gn_constraint constraints[2]) {
    const float angle = atan2f(2 * covariance.y, covariance.x - covariance.z) / 2,
                mean = (covariance.x + covariance.z) / 2,
                spread = hypotf((covariance.x - covariance.z) / 2, covariance.y);
    const vec2s axes[2] = {gn_vec2(-sinf(angle), cosf(angle)), gn_vec2(cosf(angle), sinf(angle))};
    for (int i = 0; i < 2; i++)
        constraints[i] = (gn_constraint){
            .board_mm = point_mm,
            .seen_px = seen_px,
            .across = glms_vec2_divs(axes[i], sqrtf(fmaxf(i ? mean + spread : mean - spread, 1e-4f)))};
}

static vec3s widened(vec3s covariance, float deviation_px) {
    return gn_along(covariance, gn_vec3(1, 0, 1), deviation_px * deviation_px);
}

static vec2s ideal_px(const gn_camera *camera, vec2s pixel) {
    return glms_vec2_scale(gn_camera_ray(camera, pixel), camera->focal_px.x);
}

void gn_landmark_add_sighting(gn_landmark *landmark, const gn_bundle *bundle, const gn_sighting *sighting,
                              const gn_pose_fit *fit, float blur_px) {
    gn_constraint constraints[2];
    split(landmark->point.position_mm, sighting->constraints->seen_px, widened(sighting->covariance, blur_px),
          constraints);
    gn_bundle_add_sighting(bundle, &landmark->point, fit, constraints);
    landmark->best_blur_px = fminf(landmark->best_blur_px, blur_px);
}

bool gn_landmark_create(const gn_landmark_source *source, vec2s pixel, gn_landmark *landmark) {
    const gn_pyramid *pyramid = source->pyramid;
    const gn_view *view = source->view;
    const int finest_level = source->finest_level;
    bool has_texture = false, stands_out = source->is_off_colour;
    for (int k = 0; k < GN_LANDMARK_SCALES; k++) {
        const int index = finest_level + k;
        gn_template *template = &landmark->templates[k];
        landmark->has_template[k] =
            index < GN_PYRAMID_LEVELS &&
            gn_template_cut(&pyramid->levels[index], gn_luma_texel_of(&pyramid->levels[index], pixel),
                            template) &&
            template->contrast > MIN_CONTRAST;
        has_texture |= landmark->has_template[k];
        stands_out |= landmark->has_template[k] &&
                      template->contrast > STANDING_OUT * fmaxf(source->usual_contrast, MIN_CONTRAST);
    }
    const float reach_px = GN_TEMPLATE_SIDE * pyramid->levels[finest_level].texel_px / 2;
    for (int axis = 0; has_texture && axis < 2; axis++) {
        const vec2s step = gn_vec2(axis ? 0 : reach_px, axis ? reach_px : 0);
        vec3s ahead_mm, behind_mm;
        if (!meet_desk(view, glms_vec2_add(pixel, step), &ahead_mm) ||
            !meet_desk(view, glms_vec2_sub(pixel, step), &behind_mm))
            return false;
        landmark->steps_mm[axis] = glms_vec3_divs(glms_vec3_sub(ahead_mm, behind_mm), 2 * reach_px);
    }
    vec3s first_mm;
    if (!has_texture || !meet_desk(view, pixel, &first_mm))
        return false;
    landmark->point = gn_map_point_at(first_mm, stands_out);
    landmark->best_blur_px = INFINITY;
    landmark->eye_mm = eye_of(&view->camera_from_board);
    landmark->finest_level = finest_level;
    if (source->bundle)
        gn_landmark_add_sighting(
            landmark, source->bundle,
            &(gn_sighting){.constraints = {{.seen_px = ideal_px(&view->camera, pixel)}}},
            &(gn_pose_fit){.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x},
            source->blur_px);
    return true;
}

bool gn_landmark_is_in_view(const gn_landmark *landmark, const gn_view *view, vec3s eye_mm, vec2s *pixel) {
    const vec3s first = glms_vec3_sub(landmark->point.position_mm, landmark->eye_mm),
                now = glms_vec3_sub(landmark->point.position_mm, eye_mm);
    const float first_mm = glms_vec3_norm(first), now_mm = glms_vec3_norm(now);
    return first_mm > MIN_SIZE * now_mm && first_mm < MAX_SIZE * now_mm &&
           glms_vec3_dot(first, now) > MIN_VIEW_COSINE * first_mm * now_mm &&
           gn_view_project(view, landmark->point.position_mm, pixel);
}

bool gn_landmark_find(const gn_landmark *landmark, const gn_pyramid *pyramid, const gn_view *view,
                      int coarsest, int finest, gn_sighting *sighting) {
    const float nearer = 1 - landmark->point.position_mm.z / landmark->eye_mm.z;
    vec2s pixel = gn_view_nearest_pixel(view, landmark->point.position_mm), steps[2], best_pixel = pixel;
    for (int axis = 0; axis < 2; axis++)
        steps[axis] = glms_vec2_sub(gn_view_nearest_pixel(view, gn_along(landmark->point.position_mm,
                                                                         landmark->steps_mm[axis], nearer)),
                                    pixel);
    const float area = fabsf(gn_cross2(steps[0], steps[1]));
    const int level_shift = area > 2 ? 1 : area < 0.5f ? -1 : 0;
    vec3s best = gn_vec3(INFINITY, 0, INFINITY);
    float floor_px = 0;
    for (int k = coarsest; k >= finest; k--) {
        const int own = landmark->finest_level + k,
                  index = gn_clamp(own + level_shift, 0, GN_PYRAMID_LEVELS - 1);
        const gn_luma *luma = &pyramid->levels[index];
        const float scale = ldexpf(1, own - index);
        const vec2s texel_steps[2] = {glms_vec2_scale(steps[0], scale), glms_vec2_scale(steps[1], scale)};
        gn_template_match match;
        if (!landmark->has_template[k] ||
            !gn_template_find(&landmark->templates[k], luma, gn_luma_texel_of(luma, best_pixel), texel_steps,
                              &match) ||
            match.correlation < MIN_CORRELATION)
            continue;
        const vec3s covariance = glms_vec3_scale(match.covariance, luma->texel_px * luma->texel_px);
        if (covariance.x + covariance.z < best.x + best.z) {
            best = covariance;
            best_pixel = gn_luma_pixel_of(luma, match.centre);
            floor_px =
                luma->texel_px * (landmark->point.height_doubt_mm > 0 ? RAISED_FLOOR_TEXELS : FLOOR_TEXELS);
        }
    }
    if (floor_px == 0)
        return false;
    /* An error of the height moves the landmark along its first ray. */
    const vec3s ray = glms_vec3_sub(landmark->eye_mm, landmark->point.first_mm);
    const vec2s doubt = glms_vec2_scale(
        glms_vec2_sub(gn_view_nearest_pixel(view, gn_along(landmark->point.position_mm, ray, 1 / ray.z)),
                      pixel),
        landmark->point.height_doubt_mm);
    sighting->covariance = widened(best, floor_px);
    split(
        landmark->point.position_mm, ideal_px(&view->camera, best_pixel),
        glms_vec3_add(sighting->covariance, gn_vec3(doubt.x * doubt.x, doubt.x * doubt.y, doubt.y * doubt.y)),
        sighting->constraints);
    return true;
}

bool gn_fit_to_sightings(gn_pose_fit *fit, const gn_sighting *sightings, int count) {
    gn_constraint constraints[GN_MAX_SOUGHT][2];
    for (int i = 0; i < count; i++)
        memcpy(constraints[i], sightings[i].constraints, sizeof constraints[i]);
    return gn_pose_fit_refine(fit, (const gn_constraint *)constraints, 2 * count,
                              (gn_focal_prior){.focal_px = fit->focal_px}, FIT_STEPS);
}

bool gn_sighting_agrees(const gn_sighting *sighting, const gn_pose_fit *fit, float slack_px) {
    const gn_constraint *both = sighting->constraints;
    const vec2s miss_px = glms_vec2_sub(both->seen_px, gn_pose_fit_project(fit, both->board_mm));
    for (int i = 0; i < 2; i++)
        if (!(fabsf(glms_vec2_dot(miss_px, both[i].across)) <
              AGREEMENT_SIGMAS + slack_px * glms_vec2_norm(both[i].across)))
            return false;
    return true;
}
