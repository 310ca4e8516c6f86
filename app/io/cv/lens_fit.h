/* Chessboards and Zhang's calibration, with OpenCV. Thread-safe. */
#pragma once

#include "core/image.h"
#include "io/cv/calibration.h"

/* Writes columns x rows inner corners as (x, y), row by row. Returns 1 if it found them, 0 if not, or -1. */
int gn_cv_find_chessboard(const gn_image *image, int columns, int rows, float *corners_px, gn_error *error);

/* One view of a flat target. */
typedef struct {
    int count;
    const float *points_mm, *pixels; /* (x, y) of each */
    double error_px;                 /* set by the fit: the root mean square */
} gn_cv_view;

typedef struct {
    gn_cv_calibration camera;
    double error_px;
    double focal_deviation_px, centre_deviation_px; /* the larger of x and y */
} gn_cv_lens_fit;

/* Fits one to three radial terms, and the two tangential ones. The camera's size must be set. */
bool gn_cv_fit_lens(gn_cv_view *views, int count, int radial_terms, gn_cv_lens_fit *fit, gn_error *error);
