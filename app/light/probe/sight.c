#include "light/probe/sight.h"

#include "core/math/robust.h"

static const float CLEARANCE_MM = 0.05f;

gn_sight gn_sight_of(const gn_view *view, const gn_raycaster *probe, gn_pose board_from_probe) {
    gn_pose probe_from_board = gn_pose_inverse(&board_from_probe);
    return (gn_sight){
        view, probe, board_from_probe, probe_from_board,
        gn_pose_apply(&probe_from_board, gn_pose_inverse(&view->camera_from_board).translation_mm)};
}

bool gn_sight_radiance(const gn_sight *sight, vec3s board_mm, vec3s *radiance) {
    vec3s probe_mm = gn_pose_apply(&sight->probe_from_board, board_mm),
          to_eye = glms_vec3_sub(sight->eye_mm, probe_mm);
    vec2s pixel;
    gn_hit hit;
    if (!gn_view_project(sight->view, board_mm, &pixel) ||
        gn_raycast(sight->probe, (gn_ray){probe_mm, gn_unit(to_eye)}, CLEARANCE_MM, glms_vec3_norm(to_eye),
                   &hit))
        return false;
    *radiance = gn_view_colour(sight->view, pixel);
    return true;
}

bool gn_sight_add_spot(const gn_sight *sight, vec3s board_mm, float gain, gn_spots *spots) {
    vec3s radiance;
    if (spots->count == GN_MAX_SPOTS || !gn_sight_radiance(sight, board_mm, &radiance))
        return false;
    for (int c = 0; c < 3; c++)
        spots->channels[c][spots->count] = gain * radiance.raw[c];
    spots->count++;
    return true;
}

vec3s gn_sight_on_desk(const gn_sight *sight, vec3s probe_mm) {
    vec3s board_mm = gn_pose_apply(&sight->board_from_probe, probe_mm);
    return gn_vec3(board_mm.x, board_mm.y, 0);
}

vec3s gn_spots_mean(gn_spots *spots, float low, float high) {
    vec3s mean = gn_grey(0);
    for (int c = 0; c < 3 && spots->count; c++)
        mean.raw[c] = gn_ranked_mean(spots->channels[c], spots->count, low, high);
    return mean;
}
