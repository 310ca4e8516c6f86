/* The likeliest light for a face's skin: searched for coarsely from many starts, and then finely from the
 * best. */
#pragma once

#include "light/face/cost.h"

typedef struct {
    const gn_skin *skin;
    const gn_skin_transport *transport;
    const gn_sphere_grid *grid;
    const gn_sky_priors *priors;
    gn_sky_kind kind;
    float skin_albedo; /* in green; 0 if it is not known */
} gn_face_problem;

typedef struct {
    gn_light light;
    vec3s skin_albedo, ground_albedo;
    float misfit;
    vec3s predicted[GN_MAX_SKIN_PATCHES];
} gn_face_solution;

/* The result does not depend on the number of cores. */
bool gn_face_solve(const gn_face_problem *problem, gn_face_solution *solution, gn_error *error);
