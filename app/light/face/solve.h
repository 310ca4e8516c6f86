/* Finds the most probable light for the skin of a person's face. It searches coarsely from many starts, and
 * then finely from the best. It keeps no state, so any thread may call it.
 *
 * A template is fitted to dlib's landmarks, deformed by a nearly symmetric Gaussian process. Skin patches
 * 3.4 mm apart are ray-traced against 1,024 cells of sky and 64 of ground. L-BFGS, run coarse to fine from
 * 20 starts, minimises a Charbonnier loss with mixture priors on the sky, the ground and the skin. The
 * skin's prior is not learned: it has six equally likely tones, with green albedos from 0.04 to 0.48. The
 * sky autoencoder has 61,000 weights, and sees a 64 × 16 map with the sun turned to +X. */
#pragma once

#include "light/face/cost.h"

/* All the pointers are borrowed during the solve. */
typedef struct {
    const gn_skin *skin;
    const gn_skin_transport *transport;
    const gn_sphere_grid *grid;
    const gn_sky_priors *priors;
    gn_sky_kind kind;
    float skin_albedo; /* The skin's albedo in green, or 0 to estimate it. */
} gn_face_problem;

typedef struct {
    gn_light light; /* The light in the picture's exposure, in the frame of the transport's directions. */
    vec3s skin_albedo, ground_albedo;
    float misfit;                         /* Mean loss for each patch and channel, as in gn_face_cost. */
    vec3s predicted[GN_MAX_SKIN_PATCHES]; /* Colour that the solution predicts for each patch of skin. */
} gn_face_solution;

/* Solves on several cores, with a result that does not depend on their number. Fails only if memory runs
 * out. */
bool gn_face_solve(const gn_face_problem *problem, gn_face_solution *solution, gn_error *error);
