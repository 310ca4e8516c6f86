/* Finds chessboards, and calibrates a lens by Zhang's method, with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"
#include "io/cv/calibration.h"

/* Writes a chessboard's columns x rows inner corners as (x, y), row by row. Returns 1 if it found them, 0 if
 * it did not, and -1 on failure. */
int gn_cv_find_chessboard(const gn_image *image, int columns, int rows, float *corners_px, gn_error *error);

/* One view of a flat target. */
typedef struct {
    int count;                       /* Number of points. */
    const float *points_mm, *pixels; /* Borrowed (x, y) of each point, on the target and in the picture. */
    double error_px;                 /* This view's RMS reprojection error, which the fit sets. */
} gn_cv_view;

typedef struct {
    gn_cv_calibration camera;
    double error_px; /* RMS reprojection error over all views. */
    /* Standard deviations of the focal length and of the principal point, each the larger of x and y. */
    double focal_deviation_px, centre_deviation_px;
} gn_cv_lens_fit;

/* Fits the camera matrix, 1 to 3 radial terms, and the two tangential terms. The caller first sets the width
 * and height of fit->camera. Fails if the views do not determine a camera. */
bool gn_cv_fit_lens(gn_cv_view *views, int count, int radial_terms, gn_cv_lens_fit *fit, gn_error *error);
