/* Follows a person's head, and places a virtual board beside them for objects to stand on. The board is
 * level, and has the axes that light/face/estimator.h gives the light. Use a person from one thread at a
 * time. */
#pragma once

#include "light/face/estimator.h"
#include "track/tracker.h"

/* The board follows the head with this time constant. */
#define GN_BOARD_FOLLOWS_HEAD_S 0.35f

/* The staging says where the board goes in relation to the person. It is a plain value. */
typedef struct {
    /* The eyes' height above the board, which is then the ground. With 0, the board floats by the head. */
    float eye_height_mm;
    /* The least and greatest x of the objects on the board. The end nearer the person is put beside them. */
    float left_mm, right_mm;
} gn_staging;

typedef struct {
    const gn_face_template *template; /* Borrowed; it must outlive the person. */
    const gn_camera *camera;          /* Copied. NULL guesses the lens from the first face. */
    float guessed_focal_px;           /* If it is not 0, it replaces that guess. */
    gn_staging staging;
} gn_person_options;

/* The caller owns a person, and reads its first three fields. */
typedef struct {
    gn_mesh bust;         /* The person's occluder, in millimetres from z = 0 up. The caller frees it. */
    gn_tracking tracking; /* The board's pose. Its state says whether the face is in view. */
    vec3s bust_mm;        /* The bust's position in the board frame. */

    /* The rest is private. */
    gn_person_options options;
    bool calibrated;
    double last_seen_s; /* The time of the last frame that showed the face. */
    /* Both hold the head's position as (x / z, y / z, z) in the camera frame. The bust follows `head`, and
     * the board follows `anchor`, which is smoothed more. */
    vec3s head, anchor;
    vec3s board_mm; /* The offset from the anchor to the board's origin, along the board's axes. */
} gn_person;

/* Loads the bust. Free the bust even if this fails. */
bool gn_person_init(gn_person *person, const gn_person_options *options, gn_error *error);

/* Moves the board and the bust to follow the landmarks. NULL `marks` mean that the face is lost. Fails, and
 * counts the face as lost, if the landmarks do not fit a face. */
bool gn_person_update(gn_person *person, const gn_frame *frame, const gn_landmarks *marks, gn_error *error);
