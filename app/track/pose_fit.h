/* Robust least squares for the sheet's pose, and for the focal length where it is unknown. A fit is a plain
 * value, and any thread may call these functions. */
#pragma once

#include "core/math/pose.h"

/* The unknowns are a gn_motion, then the log of the focal length. */
enum { GN_FIT_SHIFT_Z = 5, GN_MOTION_UNKNOWNS = 6, GN_FIT_UNKNOWNS = 7 };

/* A point of the board must project onto a line. Image coordinates here are "ideal pixels": a ray
 * times the focal length, free of distortion. An edge gives one constraint and a corner two. */
typedef struct {
    vec3s board_mm;
    vec2s seen_px; /* A point on the line. */
    vec2s across;  /* The line's normal. Its length weights the constraint, and scales its residual. */
} gn_constraint;

typedef struct {
    gn_pose camera_from_board;
    float focal_px;
    float noise_px;                                        /* Robust standard deviation of the residuals. */
    double information[GN_FIT_UNKNOWNS * GN_FIT_UNKNOWNS]; /* Inverse covariance of the unknowns. */
    /* Inverse variance of the log focal length, with the pose marginalised out. */
    double focal_information;
} gn_pose_fit;

/* The inverse covariance of a gn_motion from a pose. Zeroed, it says that the pose's errors are not known. */
typedef struct {
    float matrix[GN_MOTION_UNKNOWNS][GN_MOTION_UNKNOWNS];
} gn_pose_information;

/* What is known of the focal length before a fit. */
typedef struct {
    float focal_px;
    double information; /* Inverse variance of the log focal length. Zero holds the focal length fixed. */
} gn_focal_prior;

/* Improves fit->camera_from_board and fit->focal_px by Gauss-Newton steps with Tukey's weights. Returns
 * false, and may leave the fit spoiled, if the constraints determine no pose above the desk. */
bool gn_pose_fit_refine(gn_pose_fit *fit, const gn_constraint *constraints, int count, gn_focal_prior prior,
                        int max_steps);

/* Takes the fit for a Gaussian prior, and adds constraints that are known to hold, with residuals in standard
 * deviations. The focal length stays. Returns false, and changes nothing, if the equations are singular. */
bool gn_pose_fit_add(gn_pose_fit *fit, const gn_constraint *constraints, int count);

/* Returns the standard deviation of a point's projection that the pose's uncertainty causes, along the worse
 * of x and y. It is infinite if the pose is not determined. */
float gn_pose_fit_deviation_px(const gn_pose_fit *fit, vec3s board_mm);

/* Returns a constraint's residual in pixels, and writes the prediction's derivative by each unknown. */
float gn_pose_fit_linearise(const gn_pose_fit *fit, const gn_constraint *constraint,
                            float row[GN_FIT_UNKNOWNS]);

/* Returns what the fit tells of the pose of another frame, which is fixed to the board. */
gn_pose_information gn_pose_fit_information(const gn_pose_fit *fit, const gn_pose *board_from_other);

/* Projects a point of the board frame to ideal pixels. */
static inline vec2s gn_pose_fit_project(const gn_pose_fit *fit, vec3s board_mm) {
    vec3s point = gn_pose_apply(&fit->camera_from_board, board_mm);
    return glms_vec2_scale(gn_xy(point), fit->focal_px / point.z);
}

/* Moves `smoothed` toward `measured`: all the way if they differ by more than noise explains, and hardly at
 * all otherwise. A still camera is therefore steady, and a moving one does not lag. */
void gn_pose_fit_smooth(gn_pose_fit *smoothed, const gn_pose_fit *measured);
