/* How improbable a light, a skin and a ground are, given a face (the thesis, equation 5.8). */
#pragma once

#include "light/face/transport.h"
#include "light/sky/model.h"

/* They are logarithms, and the sky model's parameters follow them. The first is of the light's brightness
 * times the skin's green, which is all that a matte face tells of either. */
enum {
    GN_FACE_GAIN,
    GN_FACE_SKIN,
    GN_FACE_GROUND = GN_FACE_SKIN + 3,
    GN_FACE_SHEEN = GN_FACE_GROUND + 3,
    GN_FACE_SKY
};
enum { GN_MAX_FACE_UNKNOWNS = GN_FACE_SKY + GN_MAX_SKY_PARAMETERS };

/* Of the skin's albedo, as in gn_albedo_from_logs. Every tone is as likely. */
gn_gmm gn_skin_prior(void);

/* Use it from one thread at a time. All that it points to is borrowed. */
typedef struct {
    const gn_skin *skin;
    const gn_skin_transport *transport;
    const gn_sphere_grid *grid;
    const gn_gmm *skin_prior, *ground_prior; /* the second is NULL if the model paints the ground itself */
    gn_sky_model *model;

    vec3s *predicted; /* if set, it receives the colour of each of the transport's patches */
    float misfit;     /* receives the mean loss */
} gn_face_cost;

/* For gn_minimise; the context is a gn_face_cost. */
double gn_face_cost_of(void *context, const double *unknowns, double *slopes);
