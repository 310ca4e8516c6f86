/* Parses and prints OpenCV's camera calibration files. Thread-safe. */
#pragma once

#include "core/error.h"

enum { GN_CV_MAX_DISTORTION = 14 };

/* A calibration as the file gives it, with no check of its values. An absent optional field is 0. */
typedef struct {
    int version, width, height; /* The file's gnomon_version, and the picture's size in pixels. */
    int orientation;            /* The file's gnomon_orientation, which is an EXIF tag. */
    bool fisheye;
    /* The file's gnomon_gamma, gnomon_toe and so on. */
    double gamma, toe, contrast, shoulder;
    double matrix[9]; /* Camera matrix in pixels, row-major. */
    /* Coefficients in OpenCV's order: k1, k2, p1, p2, k3 and so on. */
    double distortion[GN_CV_MAX_DISTORTION];
} gn_cv_calibration;

/* Parses YAML, XML or JSON as cv::FileStorage does, and gives it the form of JSON. The caller first limits
 * the nesting. Returns NULL on failure. The caller frees the result with cJSON_Delete. */
struct cJSON *gn_cv_parse_storage(const char *text, gn_error *error);

/* Returns the text of a file with this ending (such as ".yml"), or NULL on failure. Only the first five
 * distortion coefficients are written. The caller frees the text. */
char *gn_cv_print_calibration(const gn_cv_calibration *calibration, const char *ending, gn_error *error);
