/* From a picture of a face outdoors to the light around it (the thesis, chapter 5). The light's frame has +Z
 * up, and the camera, which is taken to be level, looks along +Y. */
#pragma once

#include "light/face/advice.h"
#include "light/face/finder.h"

/* Zeroed, they are the defaults. */
typedef struct {
    gn_face_finder_options finding;
    const char *template; /* for gn_face_template_read */
    const char *priors;   /* for gn_sky_priors_read */
    gn_sky_kind kind;
    float skin_albedo; /* see gn_face_problem */
} gn_face_options;

/* Read-only once made, so threads may share it. */
typedef struct {
    gn_face_template template;
    gn_sphere_grid grid;
    gn_sky_priors priors;
    gn_sky_kind kind;
    float skin_albedo;
} gn_face_reader;

gn_face_reader *gn_face_reader_create(const gn_face_options *options, gn_error *error);
void gn_face_reader_destroy(gn_face_reader **reader);

/* For a picture whose camera is not known: a usual lens, or a longer one if the face would else be very
 * close. */
gn_camera gn_portrait_camera(const gn_image *image, const gn_landmarks *marks);

typedef struct {
    gn_skin skin;
    gn_face_solution solution;
    gn_face_advice advice;
} gn_face_reading;

/* The view's pose is not read. It fails, with the reason, on a face that tells nothing. */
bool gn_face_read(const gn_face_reader *reader, const gn_view *view, const gn_landmarks *marks,
                  gn_face_reading *reading, gn_error *error);
