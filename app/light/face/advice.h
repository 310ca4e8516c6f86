/* Tells why the light estimated from a person's face may be poor, and what the user could do about it. The
 * functions keep no state, so any thread may call them. */
#pragma once

#include "light/face/solve.h"

/* docs/face.md gives the meaning of each value. */
typedef enum {
    GN_FACE_ADVICE_NONE,
    GN_FACE_ADVICE_INDOORS,
    GN_FACE_ADVICE_BACKLIT,
    GN_FACE_ADVICE_NO_SUN,
    GN_FACE_ADVICE_SMALL,
    GN_FACE_ADVICE_OVEREXPOSED,
    GN_FACE_ADVICE_UNEXPLAINED
} gn_face_advice;

/* Returns the advice that matters most. The view's `camera_from_board` must hold the pose of the face. */
gn_face_advice gn_advise_on_face(const gn_view *view, const gn_landmarks *marks, const gn_skin *skin,
                                 const gn_face_solution *solution);

/* Returns a static sentence for the user, without its capital and full stop, or NULL if there is no
 * advice. */
const char *gn_face_advice_text(gn_face_advice advice);

/* Returns a static name for the log, such as "backlit". */
const char *gn_face_advice_name(gn_face_advice advice);
