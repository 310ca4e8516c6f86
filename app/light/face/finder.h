/* Finds the landmarks of one person's face in frame after frame, with dlib or from a file. Use a finder from
 * one thread at a time. */
#pragma once

#include "core/image.h"
#include "light/face/landmarks.h"

#define GN_DEFAULT_FACE_PREDICTOR "/usr/share/dlib/shape_predictor_68_face_landmarks.dat"

#define GN_SEVERAL_FACES_FORMAT \
    "there are %d faces, and the largest is used; choose another with --face N, counted from the left"

typedef struct gn_face_finder gn_face_finder;

typedef struct {
    const char *landmarks; /* Path of a file of landmarks to use in place of dlib, or NULL. */
    const char *predictor; /* Path of dlib's shape predictor. NULL means GN_DEFAULT_FACE_PREDICTOR. */
    int number;            /* Which face to follow, counted from 1 at the left. 0 means the largest. */
} gn_face_finder_options;

typedef struct {
    bool found;
    int face_count;     /* Number of faces when the whole frame was last searched. */
    gn_landmarks marks; /* The landmarks, which are valid only if `found`. */
} gn_face_detection;

/* Keeps no pointer to the options. Returns NULL if the landmarks, dlib or its predictor cannot be loaded. */
gn_face_finder *gn_face_finder_create(const gn_face_finder_options *options, gn_error *error);
void gn_face_finder_destroy(gn_face_finder **finder);

/* Tells the finder that the next frame does not follow the last, so that it is searched like a first one. */
void gn_face_finder_cut(gn_face_finder *finder);

/* Follows the face into a frame, or searches for it. Finding no face is not a failure: it clears `found`. */
bool gn_face_finder_update(gn_face_finder *finder, const gn_frame *frame, gn_face_detection *detection,
                           gn_error *error);

/* Fails with the reason if no face was found. Otherwise returns true, and tells the listener if the largest
 * of several faces was chosen. */
bool gn_face_detection_explain(const gn_face_detection *detection, const gn_face_finder_options *options,
                               gn_listener listener, gn_error *error);
