/* Smooths a clip's camera path with the frames on both sides of each, so that it does not lag. Each pose is
 * replaced by a local polynomial fit over the widest window in which that fit misses no pose by more than its
 * noise (compare Katkovnik and others, "Local Approximation Techniques in Signal and Image Processing"). A
 * still or gliding camera is therefore averaged over many frames, and a shaking one is left as it was
 * measured. These functions keep no state. */
#pragma once

#include "track/pose_fit.h"

typedef struct {
    double time_s;
    gn_pose camera_from_board;
    gn_pose_information information; /* If it is zeroed, the pose stays, and no window reaches across it. */
    float focal_px;                  /* No window reaches across a change of it either. */
} gn_path_point;

/* Returns the smoothed pose of one point. The points are in the order of time. */
gn_pose gn_path_smoothed(const gn_path_point *points, int count, int index);
