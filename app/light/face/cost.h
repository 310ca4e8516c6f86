/* The cost that is minimised to find the light on a person's face: the negative log posterior of the sky, the
 * skin and the ground (Calian's thesis, equation 5.8). Use a gn_face_cost from one thread at a time. */
#pragma once

#include "light/face/transport.h"
#include "light/sky/model.h"

/* These index the unknowns. All those before the sky's are logarithms. */
enum {
    GN_FACE_GAIN, /* The light's brightness times the skin's green: all that a matte face tells of either. */
    GN_FACE_SKIN, /* The skin's albedo, in the form of gn_albedo_from_logs. */
    GN_FACE_GROUND = GN_FACE_SKIN + 3,  /* The ground's albedo, in the same form. */
    GN_FACE_SHEEN = GN_FACE_GROUND + 3, /* The strength of the skin's specular reflection. */
    GN_FACE_SKY                         /* The first of the sky model's parameters. */
};
enum { GN_MAX_FACE_UNKNOWNS = GN_FACE_SKY + GN_MAX_SKY_PARAMETERS };

/* Returns the prior of the skin's albedo, in the form of gn_albedo_from_logs. All tones are equally
 * likely. */
gn_gmm gn_skin_prior(void);

/* All the pointers are borrowed. */
typedef struct {
    const gn_skin *skin;
    const gn_skin_transport *transport;
    const gn_sphere_grid *grid;
    const gn_gmm *skin_prior;
    const gn_gmm *ground_prior; /* NULL if the sky model draws the ground itself. */
    gn_sky_model *model;

    vec3s *predicted; /* Optional output: the predicted colour of each of the transport's patches. */
    float misfit;     /* Output: the mean loss for each patch and channel. */
} gn_face_cost;

/* Returns the cost and writes its gradient, as gn_minimise requires. `context` points to a gn_face_cost. */
double gn_face_cost_of(void *context, const double *unknowns, double *gradient);
