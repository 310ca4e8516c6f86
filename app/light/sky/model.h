/* Puts the differentiable models of outdoor light behind one interface. A model fixes its own scale, so the
 * caller supplies the overall brightness. Use a model from one thread at a time. */
#pragma once

#include "light/sky/dome.h"
#include "light/sky/priors.h"

typedef enum {
    GN_SKY_AUTOENCODER,
    GN_SKY_SUN_SKY,
    GN_SKY_9_HARMONICS,
    GN_SKY_25_HARMONICS,
    GN_SKY_KINDS
} gn_sky_kind;

#define GN_SKY_KIND_NAMES "autoencoder, sun-sky, sh9 or sh25"

/* Parses one of GN_SKY_KIND_NAMES. Returns false, and leaves `kind` invalid, for any other name. */
bool gn_sky_kind_from_name(const char *name, gn_sky_kind *kind);

/* Returns whether a model draws only the dome, so that the caller must add the ground that the dome
 * lights. */
static inline bool gn_sky_needs_ground(gn_sky_kind kind) {
    return kind <= GN_SKY_SUN_SKY;
}

enum {
    GN_MAX_SKY_PARAMETERS = 75,
    GN_SKY_AZIMUTHS = 5,
    GN_MAX_SKY_STARTS = GN_SKY_AZIMUTHS * GN_MAX_COMPONENTS
};

typedef struct gn_sky_model gn_sky_model;

/* The grid and the priors are borrowed, and outlive the model. Returns NULL if memory runs out. */
gn_sky_model *gn_sky_model_create(gn_sky_kind kind, const gn_sphere_grid *grid, const gn_sky_priors *priors,
                                  gn_error *error);
void gn_sky_model_destroy(gn_sky_model **model);

/* Writes each parameter's bounds, and returns the number of parameters, at most GN_MAX_SKY_PARAMETERS. */
int gn_sky_model_limits(const gn_sky_model *model, double *low, double *high);

/* Returns the number of starting points for a search: several azimuths for each of the prior's means, or just
 * one for harmonics. */
int gn_sky_start_count(gn_sky_kind kind, const gn_sky_priors *priors);

/* Writes the parameters of a starting point. `index` must be below gn_sky_start_count. */
void gn_sky_model_start(const gn_sky_model *model, int index, double *parameters);

/* Writes the model's radiance to `cells`: the dome if the model needs ground, or else all GN_SPHERE_CELLS. */
void gn_sky_model_paint(gn_sky_model *model, const double *parameters, vec3s *cells);

/* Backpropagates through the last gn_sky_model_paint, which must have had the same parameters. Given a cost's
 * gradient by the cells, writes its gradient by the parameters, plus the prior's. Returns the prior's
 * cost. */
double gn_sky_model_backpropagate(gn_sky_model *model, const double *parameters, const vec3s *cell_gradient,
                                  double *gradient);

/* Converts the parameters to a light. A model that needs ground gives its sun as a separate lobe, and is
 * black below the horizon. Harmonics give no lobe, and are clamped at 0. Fails only if memory runs out. */
bool gn_sky_model_light(gn_sky_model *model, const double *parameters, gn_light *light, gn_error *error);
