/* Why the light from a face may be poor, and what to do about it. */
#pragma once

#include "light/face/solve.h"

typedef enum {
    GN_FACE_FINE,
    GN_FACE_INDOORS,
    GN_FACE_BACKLIT,
    GN_FACE_NO_SUN,
    GN_FACE_SMALL,
    GN_FACE_OVEREXPOSED,
    GN_FACE_UNEXPLAINED
} gn_face_advice;

/* The view's board is the face. */
gn_face_advice gn_advise_on_face(const gn_view *view, const gn_landmarks *marks, const gn_skin *skin,
                                 const gn_face_solution *solution);

/* NULL if all is fine. */
const char *gn_face_advice_text(gn_face_advice advice);

/* For the log. */
const char *gn_face_advice_name(gn_face_advice advice);
