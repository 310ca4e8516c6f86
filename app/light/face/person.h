/* Follows a person, and lays a board beside them: level, with its axes those of light/face/estimator.h. Use
 * it from one thread at a time. */
#pragma once

#include "light/face/estimator.h"
#include "track/tracker.h"

typedef struct {
    float eye_height_mm; /* over the board, which is then the ground; 0 hangs it in the air */
    float left_mm,
        right_mm; /* the objects' extreme places on the board, of which one is put beside the person */
} gn_staging;

typedef struct {
    const gn_face_template *template; /* borrowed */
    const gn_camera *camera;          /* copied; NULL guesses it */
    gn_staging staging;
} gn_person_options;

typedef struct {
    gn_mesh bust; /* stands in for them, from z = 0 up; free it */
    gn_tracking tracking;
    vec3s bust_mm; /* where it is on the board */

    /* The rest is private. */
    gn_person_options options;
    bool calibrated;
    double seen_s;
    vec3s head, anchor; /* the slopes of the way to them, and their depth */
    vec3s board_mm;     /* from the anchor */
} gn_person;

bool gn_person_init(gn_person *person, const gn_person_options *options, gn_error *error);

/* NULL marks mean that the face is lost. Fails, and loses it, if they are no face's. */
bool gn_person_update(gn_person *person, const gn_frame *frame, const gn_landmarks *marks, gn_error *error);
