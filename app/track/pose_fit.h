/* Robust least squares for the sheet's pose, and for the focal length where it is unknown. */
#pragma once

#include "core/math/pose.h"

enum { GN_FIT_UNKNOWNS = 7 }; /* a gn_motion, then the logarithm of the focal length */

/* A point of the board must project onto a line. Image coordinates here are "ideal pixels": a ray
 * times the focal length, free of distortion. An edge gives one constraint and a corner two. */
typedef struct {
    vec3s board_mm;
    vec2s seen_px; /* on the line */
    vec2s across;  /* the line's unit normal */
} gn_constraint;

typedef struct {
    gn_pose camera_from_board;
    float focal_px;
    float noise_px;                                        /* robust standard deviation of the residuals */
    double information[GN_FIT_UNKNOWNS * GN_FIT_UNKNOWNS]; /* the inverse covariance */
    double focal_information;                              /* of the log focal length, whatever the pose */
} gn_pose_fit;

/* What was believed of the focal length before these constraints. */
typedef struct {
    float focal_px;
    double information; /* 1 / variance of its logarithm; 0 holds the focal length fixed */
} gn_focal_prior;

/* Improves fit->camera_from_board and fit->focal_px. Returns false if the constraints fix no pose. */
bool gn_pose_fit_refine(gn_pose_fit *fit, const gn_constraint *constraints, int count, gn_focal_prior prior,
                        int max_steps);

/* A point of the board in ideal pixels. */
static inline vec2s gn_pose_fit_project(const gn_pose_fit *fit, vec3s board_mm) {
    vec3s point = gn_pose_apply(&fit->camera_from_board, board_mm);
    return glms_vec2_scale(gn_xy(point), fit->focal_px / point.z);
}

/* Moves `held` toward `measured`: all the way if they differ by more than noise explains, and hardly
 * at all if they do not. So a still camera is steady, and a moving one does not lag. */
void gn_pose_fit_follow(gn_pose_fit *held, const gn_pose_fit *measured);
