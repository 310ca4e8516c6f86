/* Finding faces with dlib: the table of the module "faces" (io/module.h). Use a finder from one thread at a
 * time. */
#pragma once

#include "core/image.h"

enum { GN_CV_MOST_FACES = 64, GN_CV_FACE_WINDOW_PX = 80 };

typedef struct gn_cv_face_finder gn_cv_face_finder;

/* A square, in the pixels of the whole picture. */
typedef struct {
    float x, y, side; /* x and y are its middle */
    float score;      /* above 0 for a likely face */
} gn_face_box;

typedef struct {
    gn_rect part;
    float zoom;       /* after it, a face must fill the window */
    float turn_deg;   /* of the faces, clockwise */
    float flattening; /* from 0 to 1: how far shadows are lifted to the level of what is lit */
    float least_score;
} gn_face_search;

typedef struct {
    gn_cv_face_finder *(*open)(const char *predictor_path, gn_error *error);
    void (*close)(gn_cv_face_finder *finder);

    bool (*search)(gn_cv_face_finder *finder, const gn_image *image, const gn_face_search *search,
                   gn_face_box boxes[GN_CV_MOST_FACES], int *count, gn_error *error);

    /* Gives x and y for each of 68 landmarks, once for each of `count` boxes around the one given. */
    bool (*mark)(const gn_cv_face_finder *finder, const gn_image *image, gn_face_box box, float turn_deg,
                 int count, float *points, gn_error *error);
} gn_cv_faces;
