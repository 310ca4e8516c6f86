/* Finds faces and their landmarks with dlib: the table of the module "faces" (io/module.h). Use a finder from
 * one thread at a time. */
#pragma once

#include "core/image.h"

enum { GN_CV_MAX_FACES = 64, GN_CV_FACE_WINDOW_PX = 80 };

typedef struct gn_cv_face_finder gn_cv_face_finder;

/* A square around a face, in the pixels of the whole picture. */
typedef struct {
    float x, y, side; /* Centre, and length of a side. */
    float score;      /* Detector's confidence, which is above 0 for a likely face. */
} gn_face_box;

typedef struct {
    gn_rect part;     /* Rectangle of the picture to search. */
    float zoom;       /* Scale applied first. A face must then be at least GN_CV_FACE_WINDOW_PX wide. */
    float turn_deg;   /* Clockwise roll of the faces sought. */
    float flattening; /* How far shadows are lifted to the level of what is lit, from 0 to 1. */
    float min_score;  /* Lowest score to report. */
} gn_face_search;

typedef struct {
    /* Loads a dlib shape predictor of 68 landmarks. Returns NULL on failure. The caller closes the finder. */
    gn_cv_face_finder *(*open)(const char *predictor_path, gn_error *error);
    void (*close)(gn_cv_face_finder *finder);

    /* Writes the faces found, and their number. Finding none is not a failure. */
    bool (*search)(gn_cv_face_finder *finder, const gn_image *image, const gn_face_search *search,
                   gn_face_box boxes[GN_CV_MAX_FACES], int *count, gn_error *error);

    /* Runs the predictor on `count` jittered copies of a box. For each, writes x and y of 68 landmarks, in
     * the picture's pixels. */
    bool (*mark)(const gn_cv_face_finder *finder, const gn_image *image, gn_face_box box, float turn_deg,
                 int count, float *points, gn_error *error);
} gn_cv_faces;
