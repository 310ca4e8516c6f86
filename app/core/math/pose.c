#include "core/math/pose.h"

#include <cglm/struct/quat.h>

gn_pose gn_pose_identity(void) {
    return (gn_pose){.rotation = glms_mat3_identity()};
}

bool gn_pose_is_identity(const gn_pose *pose) {
    return glms_vec3_eqv(pose->translation_mm, gn_grey(0)) &&
           glms_vec3_eqv(pose->rotation.col[0], gn_vec3(1, 0, 0)) &&
           glms_vec3_eqv(pose->rotation.col[1], gn_vec3(0, 1, 0));
}

gn_pose gn_pose_inverse(const gn_pose *pose) {
    mat3s back = glms_mat3_transpose(pose->rotation);
    return (gn_pose){back, glms_vec3_negate(glms_mat3_mulv(back, pose->translation_mm))};
}

gn_pose gn_pose_compose(const gn_pose *a_from_b, const gn_pose *b_from_c) {
    return (gn_pose){glms_mat3_mul(a_from_b->rotation, b_from_c->rotation),
                     gn_pose_apply(a_from_b, b_from_c->translation_mm)};
}

mat4s gn_pose_matrix(const gn_pose *pose) {
    mat4s matrix;
    for (int column = 0; column < 3; column++)
        matrix.col[column] = glms_vec4(pose->rotation.col[column], 0);
    matrix.col[3] = glms_vec4(pose->translation_mm, 1);
    return matrix;
}

gn_pose gn_pose_moved(const gn_pose *pose, gn_motion motion, float amount) {
    float angle = amount * glms_vec3_norm(motion.turn_rad);
    vec3s axis = glms_vec3_scale(gn_unit(motion.turn_rad), sinf(angle / 2));
    versors turn = glms_quat_init(axis.x, axis.y, axis.z, cosf(angle / 2));
    versors turned = glms_quat_normalize(glms_quat_mul(glms_mat3_quat(pose->rotation), turn));
    return (gn_pose){glms_quat_mat3(turned), gn_pose_apply(pose, glms_vec3_scale(motion.shift_mm, amount))};
}

gn_pose gn_pose_extrapolated(const gn_pose *pose, gn_motion motion, double interval_s, double elapsed_s) {
    const float most_intervals = 4, intervals = interval_s > 0 ? (float)(elapsed_s / interval_s) : 0;
    return gn_pose_moved(pose, motion, glm_clamp(intervals, 0, most_intervals));
}

gn_motion gn_motion_between(const gn_pose *from, const gn_pose *to) {
    gn_pose back = gn_pose_inverse(from), step = gn_pose_compose(&back, to);
    versors turn = glms_mat3_quat(step.rotation);
    vec3s axis = glms_vec3_scale(gn_vec3(turn.x, turn.y, turn.z), turn.w < 0 ? -1.0f : 1.0f);
    float angle = 2 * atan2f(glms_vec3_norm(axis), fabsf(turn.w));
    return (gn_motion){.turn_rad = glms_vec3_scale(gn_unit(axis), angle), .shift_mm = step.translation_mm};
}
