/* From a set of views to a camera, or to the reason why they fix none. */
#pragma once

#include "camera/camera.h"
#include "track/calibrate/view_set.h"

typedef struct {
    gn_camera camera;      /* with its gamma, if that could be told */
    float error_px;        /* the root mean square */
    float focal_deviation; /* relative */
    gn_gamma_estimate response;
    int dropped_views;
} gn_calibration;

/* Views that fit far worse than the rest are removed from the set. A small error proves nothing, so the set
 * is judged by its tilts, its coverage and the uncertainty of the result. */
bool gn_calibrate(gn_view_set *set, gn_calibration *calibration, gn_error *error);
