/* A person as what an observer reads, in place of the kit. */
#pragma once

#include "light/observe/observer.h"
#include "light/observe/person.h"

typedef struct {
    const gn_face_options *face;
    const gn_camera *camera; /* NULL guesses it */
    gn_staging staging;
    bool live; /* see gn_face_light_create */
} gn_face_subject_options;

gn_subject *gn_face_subject_create(const gn_face_subject_options *options, gn_error *error);
void gn_face_subject_destroy(gn_subject **subject);
