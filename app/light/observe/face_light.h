/* Keeps the light from a face up to date, on a thread of its own. Call it from one thread at a time. */
#pragma once

#include "light/face/reader.h"

typedef struct gn_face_light gn_face_light;

typedef struct {
    int face_count;
    gn_face_advice advice;
    vec3s skin_albedo, ground_albedo;
    gn_error trouble; /* why the face was last not found or not read; or empty */
} gn_face_report;

/* The reader is borrowed. If `live`, no frame waits for a reading, and so runs differ. */
gn_face_light *gn_face_light_create(const gn_face_reader *reader, bool live, gn_error *error);
void gn_face_light_destroy(gn_face_light **follower);

/* The light glides to each new reading. `has_light` is set from the first on. */
bool gn_face_light_update(gn_face_light *follower, const gn_frame *frame, const gn_view *view,
                          const gn_landmarks *marks, gn_light *light, bool *has_light, gn_face_report *report,
                          gn_error *error);
