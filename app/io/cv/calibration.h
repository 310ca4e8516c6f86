/* OpenCV's calibration file. Thread-safe. */
#pragma once

#include "core/error.h"

enum { GN_CV_MAX_DISTORTION = 14 };

/* As the file gives it, unchecked. What is optional and absent is 0. */
typedef struct {
    int version, width, height;
    bool fisheye;
    double gamma;
    double matrix[9]; /* row-major */
    double distortion[GN_CV_MAX_DISTORTION];
} gn_cv_calibration;

/* `text` is YAML, XML or JSON, as cv::FileStorage writes them. */
bool gn_cv_parse_calibration(const char *text, gn_cv_calibration *calibration, gn_error *error);

/* The text of a file with this ending (".yml"), with five terms of distortion, or NULL. Free it. */
char *gn_cv_print_calibration(const gn_cv_calibration *calibration, const char *ending, gn_error *error);
