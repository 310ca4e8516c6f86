/* Fits a camera to a set of views, or explains why they do not determine one. Thread-safe. */
#pragma once

#include "camera/camera.h"
#include "track/calibrate/tones.h"
#include "track/calibrate/view_set.h"

typedef struct {
    gn_camera camera;      /* The fitted camera, with the curve of `by_edges`. */
    float error_px;        /* Root mean square of the reprojection errors. */
    float focal_deviation; /* Relative standard deviation of the focal length. */
    gn_curve_verdict by_edges;
    int dropped_views;
} gn_calibration;

/* Calibrates the camera, and removes from the set any view that fits far worse than the rest. A small
 * reprojection error proves nothing, so this also fails, with advice, if the views lack tilt or coverage, or
 * leave the result uncertain. */
bool gn_calibrate(gn_view_set *set, gn_calibration *calibration, gn_error *error);
