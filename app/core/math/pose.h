/* Rigid transforms. A variable named `a_from_b` takes points in frame b to frame a. Poses are plain values,
 * so any thread may use them. */
#pragma once

#include "core/math/vec.h"

typedef struct {
    mat3s rotation;
    vec3s translation_mm;
} gn_pose;

/* A small motion, applied to points before a pose is: a rotation (axis times angle), and then a
 * translation. */
typedef struct {
    vec3s turn_rad, shift_mm;
} gn_motion;

static inline vec3s gn_pose_apply(const gn_pose *pose, vec3s point) {
    return glms_vec3_add(glms_mat3_mulv(pose->rotation, point), pose->translation_mm);
}

/* Returns the homography from the desk's x and y to rays of a camera. */
static inline mat3s gn_camera_from_desk(const gn_pose *camera_from_board) {
    return (mat3s){.col = {camera_from_board->rotation.col[0], camera_from_board->rotation.col[1],
                           camera_from_board->translation_mm}};
}

gn_pose gn_pose_identity(void);
bool gn_pose_is_identity(const gn_pose *pose);
gn_pose gn_pose_inverse(const gn_pose *pose);
gn_pose gn_pose_compose(const gn_pose *a_from_b, const gn_pose *b_from_c);
mat4s gn_pose_matrix(const gn_pose *pose);

/* Returns the angle by which a pose turns +X about +Z. */
static inline float gn_pose_turn_deg(const gn_pose *pose) {
    return glm_deg(atan2f(pose->rotation.col[0].y, pose->rotation.col[0].x));
}

/* Returns the motion that a solver gives as six unknowns: the turn, and then the shift. */
static inline gn_motion gn_motion_of(const double unknowns[6]) {
    return (gn_motion){.turn_rad = gn_vec3((float)unknowns[0], (float)unknowns[1], (float)unknowns[2]),
                       .shift_mm = gn_vec3((float)unknowns[3], (float)unknowns[4], (float)unknowns[5])};
}

/* Returns the pose after `elapsed_s` more of a motion that took `interval_s`. It goes on for at most four
 * such intervals, and for none if the interval is 0. */
gn_pose gn_pose_extrapolated(const gn_pose *pose, gn_motion motion, double interval_s, double elapsed_s);

/* Returns the pose after `amount` times the motion. The rotation stays orthonormal. */
gn_pose gn_pose_moved(const gn_pose *pose, gn_motion motion, float amount);

/* Returns the motion for which gn_pose_moved(from, motion, 1) is `to`. */
gn_motion gn_motion_between(const gn_pose *from, const gn_pose *to);
