#include "light/observe/face_subject.h"

#include <stdlib.h>

typedef struct {
    gn_subject subject; /* first, so that the one leads to the other */
    gn_face_finder_options finding;
    gn_face_finder *finder;
    gn_face_reader *reader;
    gn_face_light *light;
    gn_person person;
    gn_face_sighting sighting;
} face_subject;

static bool track(gn_subject *subject, const gn_frame *frame, gn_observation *seen, gn_error *error) {
    face_subject *face = (face_subject *)subject;
    const gn_face_sighting *sighting = &face->sighting;
    if (!gn_face_finder_update(face->finder, frame, &face->sighting, error))
        return false;
    gn_face_sighting_explain(sighting, &face->finding, (gn_listener){0}, &seen->face.trouble);
    gn_person_update(&face->person, frame, sighting->found ? &sighting->marks : NULL, &seen->face.trouble);
    seen->face.face_count = sighting->face_count;
    seen->tracking = face->person.tracking;
    seen->place = (gn_kit_settings){.offset_mm = face->person.bust_mm};
    seen->in_the_air = face->person.options.staging.eye_height_mm <= 0;
    return true;
}

static bool read_light(gn_subject *subject, const gn_frame *frame, gn_observation *seen, gn_error *error) {
    face_subject *face = (face_subject *)subject;
    return gn_face_light_update(face->light, frame, &seen->view, &face->sighting.marks, &seen->light,
                                &seen->has_light, &seen->face, error);
}

gn_subject *gn_face_subject_create(const gn_face_subject_options *options, gn_error *error) {
    face_subject *face = gn_alloc(1, sizeof *face, error);
    if (!face)
        return NULL;
    face->finding = options->face->finding;
    bool ok = (face->reader = gn_face_reader_create(options->face, error)) &&
              (face->finder = gn_face_finder_create(&face->finding, error)) &&
              (face->light = gn_face_light_create(face->reader, options->live, error)) &&
              gn_person_init(&face->person,
                             &(gn_person_options){&face->reader->template, options->camera, options->staging},
                             error);
    gn_subject *subject = &face->subject;
    subject->track = track;
    subject->read_light = read_light;
    subject->shape.mesh = face->person.bust;
    if (!ok)
        gn_face_subject_destroy(&subject);
    return subject;
}

void gn_face_subject_destroy(gn_subject **subject) {
    face_subject *face = (face_subject *)*subject;
    if (face) {
        gn_face_light_destroy(&face->light);
        gn_face_finder_destroy(&face->finder);
        gn_face_reader_destroy(&face->reader);
        gn_mesh_free(&face->person.bust);
    }
    free(face);
    *subject = NULL;
}
