/* Finds the sheet with no prior pose: decodes tags anywhere in the frame, and fits one pose to their corners.
 * Thread-safe. */
#pragma once

#include "camera/camera.h"
#include "track/board.h"
#include "track/pose_fit.h"

/* A single tag's pose can flip, and locates the far side of the desk poorly. */
enum { GN_MIN_TAGS = 2 };

/* Returns the number of tags that agree on the pose in `fit`, 0 if too few agree, or -1 on an error. `fit` is
 * meaningful only if the result is positive. */
int gn_acquire(const gn_board *board, const gn_image *image, gn_tag_search how, const gn_camera *camera,
               gn_focal_prior prior, gn_pose_fit *fit, gn_error *error);
