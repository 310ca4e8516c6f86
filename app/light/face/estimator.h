/* Estimates the light outdoors from one picture of a person's face (Calian's thesis, chapter 5). The light's
 * frame has +Z up, and the camera, which is taken to be level, looks along +Y. An estimator is read-only once
 * made, so threads may share it. */
#pragma once

#include "light/face/advice.h"
#include "light/face/finder.h"

/* Zeroed options are the defaults. */
typedef struct {
    gn_face_finder_options finding; /* Options for the caller's gn_face_finder. The estimator ignores them. */
    const char *template;           /* Path of the head template, or NULL for Gnomon's own. */
    const char *priors;             /* Path of the sky priors, or NULL for Gnomon's own. */
    gn_sky_kind kind;
    float skin_albedo; /* The skin's albedo in green, or 0 to estimate it. */
} gn_face_options;

typedef struct {
    gn_face_template template;
    gn_sphere_grid grid;
    gn_sky_priors priors;
    gn_sky_kind kind;
    float skin_albedo;
} gn_face_estimator;

/* Loads the template and the priors, and keeps no pointer to the options. Returns NULL on failure. */
gn_face_estimator *gn_face_estimator_create(const gn_face_options *options, gn_error *error);
void gn_face_estimator_destroy(gn_face_estimator **estimator);

/* Guesses the camera of an uncalibrated picture. It has a typical lens, or a longer one if a typical lens
 * would put the face closer than 700 mm. */
gn_camera gn_portrait_camera(const gn_image *image, const gn_landmarks *marks);

typedef struct {
    gn_skin skin;
    gn_face_solution solution;
    gn_face_advice advice;
} gn_face_estimate;

/* Estimates the light, and ignores the view's pose. Fails, with the reason, if the landmarks fit no face, or
 * the face is too small, too dark, overexposed or mostly out of the picture. */
bool gn_face_estimator_run(const gn_face_estimator *estimator, const gn_view *view, const gn_landmarks *marks,
                           gn_face_estimate *estimate, gn_error *error);
