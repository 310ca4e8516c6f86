/* The models of the light outdoors, behind one face. None has a brightness of its own, but for the harmonics.
 */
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

bool gn_sky_kind_from_name(const char *name, gn_sky_kind *kind);

/* Such a model paints only the dome, and leaves the ground to be lit by it. */
static inline bool gn_sky_needs_ground(gn_sky_kind kind) {
    return kind <= GN_SKY_SUN_SKY;
}

enum {
    GN_MAX_SKY_PARAMETERS = 75,
    GN_SKY_AZIMUTHS = 5,
    GN_MAX_SKY_STARTS = GN_SKY_AZIMUTHS * GN_MAX_COMPONENTS
};

/* Use it from one thread at a time. */
typedef struct gn_sky_model gn_sky_model;

/* The grid and the priors are borrowed. */
gn_sky_model *gn_sky_model_create(gn_sky_kind kind, const gn_sphere_grid *grid, const gn_sky_priors *priors,
                                  gn_error *error);
void gn_sky_model_destroy(gn_sky_model **model);

/* Returns how many parameters there are. */
int gn_sky_model_limits(const gn_sky_model *model, double *low, double *high);

/* Where a search may start: at each of the prior's means, and at several azimuths. */
int gn_sky_start_count(gn_sky_kind kind, const gn_sky_priors *priors);
void gn_sky_model_start(const gn_sky_model *model, int index, double *parameters);

void gn_sky_model_paint(gn_sky_model *model, const double *parameters, vec3s *cells);

/* Turns a cost's slopes by the cells that were last painted into those by the parameters. It adds the
 * prior's, and returns the prior's cost. */
double gn_sky_model_pull(gn_sky_model *model, const double *parameters, const vec3s *cell_slopes,
                         double *slopes);

/* With the sun as a lobe of its own, and black where it needs ground. Harmonics are cut off at 0. */
bool gn_sky_model_light(gn_sky_model *model, const double *parameters, gn_light *light, gn_error *error);
