/* The light from a face in every frame. It runs the estimator through light/async_reader.h, and eases toward
 * each new estimate. Use it from one thread at a time. */
#pragma once

#include "light/face/estimator.h"

typedef struct gn_face_light gn_face_light;

typedef struct {
    bool has_light; /* An estimate has succeeded. Until then, only `trouble` is set. */
    bool is_fresh;  /* The light is this very frame's estimate. */
    gn_light light;
    gn_face_advice advice;
    vec3s skin_albedo, ground_albedo;
    gn_error trouble; /* Why the last estimate failed, or empty. */
} gn_face_report;

/* The estimator is borrowed. `live` is as in gn_async_reader_options. With `is_study`, a frame that is read
 * waits for its own estimate, and nothing is eased. */
gn_face_light *gn_face_light_create(const gn_face_estimator *estimator, bool live, bool is_study,
                                    gn_error *error);
void gn_face_light_destroy(gn_face_light **follower);

/* A face that tells nothing is a result, not an error. */
bool gn_face_light_update(gn_face_light *follower, const gn_frame *frame, const gn_view *view,
                          const gn_landmarks *marks, gn_error *error);

/* The report lives as long as the follower, and changes with each update. */
const gn_face_report *gn_face_light_report(const gn_face_light *follower);
