/* Finds one face's landmarks in frame after frame: with dlib, or in a file. Use it from one thread at a time.
 */
#pragma once

#include "core/image.h"
#include "light/face/landmarks.h"

#define GN_DEFAULT_FACE_PREDICTOR "/usr/share/dlib/shape_predictor_68_face_landmarks.dat"

#define GN_SEVERAL_FACES_FORMAT \
    "there are %d faces, and the largest is used; choose another with --face N, counted from the left"

typedef struct gn_face_finder gn_face_finder;

typedef struct {
    const char *landmarks; /* a file, in place of dlib; or NULL */
    const char *predictor; /* NULL takes the default */
    int number;            /* of the face, from 1 at the left; 0 takes the largest */
} gn_face_finder_options;

typedef struct {
    bool found;
    int face_count; /* when the whole frame was last searched */
    gn_landmarks marks;
} gn_face_sighting;

gn_face_finder *gn_face_finder_create(const gn_face_finder_options *options, gn_error *error);
void gn_face_finder_destroy(gn_face_finder **finder);

/* Not finding a face is a result, not an error. */
bool gn_face_finder_update(gn_face_finder *finder, const gn_frame *frame, gn_face_sighting *sighting,
                           gn_error *error);

/* Says why there is no face, or tells the listener which of several it is. */
bool gn_face_sighting_explain(const gn_face_sighting *sighting, const gn_face_finder_options *options,
                              gn_listener listener, gn_error *error);
