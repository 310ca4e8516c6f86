#include "camera/optics.h"

/* A point's motion between two frames is clamped to this length. */
static const float MAX_MOTION_PX = 80;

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
