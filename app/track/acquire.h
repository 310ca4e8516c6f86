/* Finds the sheet from nothing: decodes tags anywhere in the frame, and fits one pose to their corners. */
#pragma once

#include "camera/camera.h"
#include "track/board.h"
#include "track/pose_fit.h"

/* One tag alone can flip, and fixes the far side of the desk poorly. */
enum { GN_MIN_TAGS = 2 };

/* Returns how many tags agree on the pose in `fit`, 0 if too few do, or -1 on an error. */
int gn_acquire(const gn_board *board, const gn_image *image, gn_tag_search how, const gn_camera *camera,
               gn_focal_prior prior, gn_pose_fit *fit, gn_error *error);
