#include "camera/optics.h"

/* A point's motion between two frames is clamped to this length. */
static const float MAX_MOTION_PX = 80;

static float luma_at(const gn_image *image, vec2s pixel) {
    const float s = glm_clamp(pixel.x, 0, (float)image->width - 1.01f),
                t = glm_clamp(pixel.y, 0, (float)image->height - 1.01f), across = s - floorf(s);
    const uint8_t *upper = gn_image_at(image, (int)s, (int)t), *lower = upper + image->stride;
    return glm_lerp(glm_lerp(gn_pixel_luma(upper), gn_pixel_luma(upper + 4), across),
                    glm_lerp(gn_pixel_luma(lower), gn_pixel_luma(lower + 4), across), t - floorf(t));
}

/* The inverse of an unsharp mask is a geometric series of its blur. One wider blur with the same variance
 * stands in for all but the first term, and two rings of four taps stand in for that. */
float gn_sharpening_halo(const gn_image *image, gn_sharpening sharpening, vec2s pixel) {
    static const vec2s TAPS[] = {{{0.7f, 0}},      {{-0.7f, 0}},      {{0, 0.7f}},       {{0, -0.7f}},
                                 {{1.25f, 1.25f}}, {{-1.25f, 1.25f}}, {{1.25f, -1.25f}}, {{-1.25f, -1.25f}}};
    if (sharpening.amount == 0)
        return 0;
    const float radius_px = sharpening.radius_px * sqrtf(1 + sharpening.amount);
    float detail = luma_at(image, pixel);
    for (int i = 0; i < GN_COUNT(TAPS); i++)
        detail -= luma_at(image, glms_vec2_muladds(TAPS[i], radius_px, pixel)) / GN_COUNT(TAPS);
    return detail * sharpening.amount / (1 + sharpening.amount);
}

float gn_unsharpened_grey(const gn_view *view, gn_sharpening sharpening, vec2s pixel) {
    if (sharpening.amount == 0)
        return gn_view_grey(view, pixel);
    return gn_tone_curve_decode(
        view->response->curve,
        (luma_at(view->image, pixel) - gn_sharpening_halo(view->image, sharpening, pixel)) / 255);
}

gn_blur gn_optics_motion_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm,
                                 float exposure_s) {
    vec2s now, before;
    if (optics->elapsed_s <= 0 ||
        !gn_camera_project(&view->camera, gn_pose_apply(&view->camera_from_board, board_mm), &now) ||
        !gn_camera_project(&view->camera, gn_pose_apply(&optics->previous_camera_from_board, board_mm),
                           &before))
        return (gn_blur){0};
    vec2s moved = glms_vec2_sub(now, before);
    moved = glms_vec2_scale(moved, fminf(MAX_MOTION_PX / (glms_vec2_norm(moved) + 1e-6f), 1) * exposure_s /
                                       optics->elapsed_s);
    /* A uniform streak of length L has a variance of L^2 / 12 along its direction. */
    return (gn_blur){moved.x * moved.x / 12, moved.x * moved.y / 12, moved.y * moved.y / 12};
}

gn_blur gn_optics_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm) {
    return gn_blur_plus(optics->static_blur,
                        gn_optics_motion_blur_at(optics, view, board_mm, optics->exposure_s), 1);
}
