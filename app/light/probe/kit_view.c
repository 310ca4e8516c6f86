#include "light/probe/kit_view.h"

#include "core/math/robust.h"

static const float CLEARANCE_MM = 0.05f;

gn_kit_view gn_kit_view_of(const gn_view *view, const gn_raycaster *probe, gn_pose board_from_probe) {
    gn_pose probe_from_board = gn_pose_inverse(&board_from_probe);
    return (gn_kit_view){
        .view = view,
        .probe = probe,
        .board_from_probe = board_from_probe,
        .probe_from_board = probe_from_board,
        .eye_mm = gn_pose_apply(&probe_from_board, gn_pose_inverse(&view->camera_from_board).translation_mm)};
}

bool gn_kit_view_radiance(const gn_kit_view *kit_view, vec3s board_mm, vec3s *radiance) {
    vec3s probe_mm = gn_pose_apply(&kit_view->probe_from_board, board_mm),
          to_eye = glms_vec3_sub(kit_view->eye_mm, probe_mm);
    vec2s pixel;
    gn_hit hit;
    if (!gn_view_project(kit_view->view, board_mm, &pixel) ||
        gn_raycast(kit_view->probe, (gn_ray){probe_mm, gn_unit(to_eye)}, CLEARANCE_MM, glms_vec3_norm(to_eye),
                   &hit))
        return false;
    *radiance = gn_view_colour(kit_view->view, pixel);
    return true;
}

bool gn_kit_view_add_sample(const gn_kit_view *kit_view, vec3s board_mm, float gain,
                            gn_point_samples *samples) {
    vec3s radiance;
    if (samples->count == GN_MAX_POINT_SAMPLES || !gn_kit_view_radiance(kit_view, board_mm, &radiance))
        return false;
    for (int c = 0; c < 3; c++)
        samples->channels[c][samples->count] = gain * radiance.raw[c];
    samples->count++;
    return true;
}

vec3s gn_kit_view_desk_point(const gn_kit_view *kit_view, vec3s probe_mm) {
    vec3s board_mm = gn_pose_apply(&kit_view->board_from_probe, probe_mm);
    return gn_vec3(board_mm.x, board_mm.y, 0);
}

vec3s gn_point_samples_mean(gn_point_samples *samples, float low, float high) {
    vec3s mean = gn_grey(0);
    for (int c = 0; c < 3 && samples->count; c++)
        mean.raw[c] = gn_trimmed_mean(samples->channels[c], samples->count, low, high);
    return mean;
}
