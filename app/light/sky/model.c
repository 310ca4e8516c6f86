#include "light/sky/model.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/harmonics.h"
#include "light/environment.h"
#include "light/sky/network.h"
#include "light/sky/sun_sky.h"

enum { MAX_HARMONICS = GN_MAX_SKY_PARAMETERS / 3 };

static const char *const NAMES[GN_SKY_KINDS] = {"autoencoder", "sun-sky", "sh9", "sh25"};

/* A face leaves most harmonics undetermined, so their prior has this standard deviation, relative to the
 * constant term. */
static const double HARMONIC_SPREAD = 1.5;

static const float LEAST_SUN_SPREAD_RAD = 0.011f; /* This equals the narrowest sun of the Sun+Sky model. */

struct gn_sky_model {
    gn_sky_kind kind;
    int count;
    const gn_sphere_grid *grid;
    const gn_gmm *prior; /* Prior of the parameters after the first, the azimuth. NULL for harmonics. */
    gn_network *network;
    vec3s unturned[GN_DOME_CELLS];
    float (*harmonics)[MAX_HARMONICS]; /* Value of each harmonic in each cell. */
};

bool gn_sky_kind_from_name(const char *name, gn_sky_kind *kind) {
    for (*kind = 0; *kind < GN_SKY_KINDS; ++*kind)
        if (strcmp(name, NAMES[*kind]) == 0)
            return true;
    return false;
}

static const gn_gmm *prior_of(gn_sky_kind kind, const gn_sky_priors *priors) {
    return kind == GN_SKY_SUN_SKY ? &priors->sun_sky : kind == GN_SKY_AUTOENCODER ? &priors->codes : NULL;
}

static bool tabulate_harmonics(gn_sky_model *model, int last_band, gn_error *error) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, last_band);
    model->count = 3 * gn_harmonics_count(last_band);
    model->harmonics = gn_alloc(GN_SPHERE_CELLS, sizeof *model->harmonics, error);
    for (int cell = 0; model->harmonics && cell < GN_SPHERE_CELLS; cell++)
        gn_harmonics_eval(&harmonics, model->grid->directions[cell], model->harmonics[cell]);
    return model->harmonics != NULL;
}

gn_sky_model *gn_sky_model_create(gn_sky_kind kind, const gn_sphere_grid *grid, const gn_sky_priors *priors,
                                  gn_error *error) {
    gn_sky_model *model = gn_alloc(1, sizeof *model, error);
    if (!model)
        return NULL;
    model->kind = kind;
    model->grid = grid;
    model->prior = prior_of(kind, priors);
    model->count = gn_sky_needs_ground(kind) ? 1 + model->prior->size : 0;
    if (kind == GN_SKY_AUTOENCODER
            ? !(model->network = gn_network_create(priors->weights, error))
            : !gn_sky_needs_ground(kind) &&
                  !tabulate_harmonics(model, kind == GN_SKY_9_HARMONICS ? 2 : 4, error))
        gn_sky_model_destroy(&model);
    return model;
}

void gn_sky_model_destroy(gn_sky_model **model) {
    if (*model) {
        gn_network_destroy(&(*model)->network);
        free((*model)->harmonics);
    }
    free(*model);
    *model = NULL;
}

int gn_sky_model_limits(const gn_sky_model *model, double *low, double *high) {
    for (int i = 0; i < model->count; i++) {
        low[i] = model->kind == GN_SKY_SUN_SKY ? gn_sun_sky_limits[i][0] : -100;
        high[i] = model->kind == GN_SKY_SUN_SKY ? gn_sun_sky_limits[i][1] : 100;
    }
    if (!model->prior)
        low[1] = high[1] = 1; /* The constant term's green is fixed, as the caller fits the brightness. */
    return model->count;
}

int gn_sky_start_count(gn_sky_kind kind, const gn_sky_priors *priors) {
    return gn_sky_needs_ground(kind) ? GN_SKY_AZIMUTHS * prior_of(kind, priors)->count : 1;
}

void gn_sky_model_start(const gn_sky_model *model, int index, double *parameters) {
    for (int i = 0; i < model->count; i++)
        parameters[i] = !model->prior ? i < 3
                        : i           ? model->prior->components[index % model->prior->count].mean[i - 1]
                                      : 2 * GLM_PI * index / (GN_SKY_AZIMUTHS * model->prior->count);
}

static void paint_harmonics(const gn_sky_model *model, const double *parameters, vec3s *cells) {
    vec3s coefficients[MAX_HARMONICS] = {0};
    for (int i = 0; i < model->count; i++)
        coefficients[i / 3].raw[i % 3] = (float)parameters[i];
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++) {
        cells[cell] = gn_grey(0);
        for (int k = 0; k < model->count / 3; k++)
            cells[cell] = gn_along(cells[cell], coefficients[k], model->harmonics[cell][k]);
    }
}

static double backpropagate_harmonics(const gn_sky_model *model, const double *parameters,
                                      const vec3s *cell_gradient, double *gradient) {
    vec3s sums[MAX_HARMONICS] = {0};
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        for (int k = 0; k < model->count / 3; k++)
            sums[k] = gn_along(sums[k], cell_gradient[cell], model->harmonics[cell][k]);
    double cost = 0;
    for (int i = 0; i < model->count; i++) {
        const double spread = i < 3 ? 0.2 : HARMONIC_SPREAD, off = (parameters[i] - (i < 3)) / spread;
        gradient[i] = sums[i / 3].raw[i % 3] + off / spread;
        cost += off * off / 2;
    }
    return cost;
}

void gn_sky_model_paint(gn_sky_model *model, const double *parameters, vec3s *cells) {
    if (model->kind == GN_SKY_SUN_SKY) {
        const gn_lobe sun = gn_sun_of(parameters);
        gn_preetham_paint(model->grid, parameters, cells);
        gn_dome_add_sun(model->grid, &sun, cells);
    } else if (model->kind == GN_SKY_AUTOENCODER) {
        float code[GN_SKY_CODE_SIZE];
        for (int i = 0; i < GN_SKY_CODE_SIZE; i++)
            code[i] = (float)parameters[1 + i];
        gn_network_decode(model->network, code, model->unturned);
        gn_dome_turn(model->unturned, parameters[0], cells);
    } else {
        paint_harmonics(model, parameters, cells);
    }
}

static void backpropagate_autoencoder(gn_sky_model *model, const double *parameters,
                                      const vec3s *cell_gradient, double *gradient) {
    const double step = 0.004;
    vec3s back[GN_DOME_CELLS];
    float code_gradient[GN_SKY_CODE_SIZE];
    gradient[0] = 0;
    for (int side = -1; side <= 1; side += 2) {
        gn_dome_turn(cell_gradient, -parameters[0] - side * step, back);
        gradient[0] += side * gn_cells_dot(back, model->unturned, GN_DOME_CELLS) / (2 * step);
    }
    gn_dome_turn(cell_gradient, -parameters[0], back);
    gn_network_backpropagate_decoder(model->network, back, code_gradient, NULL);
    for (int i = 0; i < GN_SKY_CODE_SIZE; i++)
        gradient[1 + i] = code_gradient[i];
}

double gn_sky_model_backpropagate(gn_sky_model *model, const double *parameters, const vec3s *cell_gradient,
                                  double *gradient) {
    if (!model->prior)
        return backpropagate_harmonics(model, parameters, cell_gradient, gradient);
    if (model->kind == GN_SKY_SUN_SKY)
        gn_sun_sky_backpropagate(model->grid, parameters, cell_gradient, gradient);
    else
        backpropagate_autoencoder(model, parameters, cell_gradient, gradient);
    return gn_gmm_negative_log_density(model->prior, parameters + 1, gradient + 1);
}

/* Extracts the sun as a lobe, and removes the blur that gn_dome_add_sun and gn_dome_turn gave it. */
static bool extract_sun(gn_light *light, gn_error *error) {
    const float added = GN_DOME_SUN_BLUR_RAD * GN_DOME_SUN_BLUR_RAD + GN_DOME_CELL_RAD * GN_DOME_CELL_RAD / 4;
    gn_light painted = *light;
    const gn_map map = gn_light_map(&painted);
    if (!gn_light_from_sky(&map, light, error))
        return false;
    gn_light_keep_lobes(light, 1);
    for (gn_lobe *lobe = light->lobes; lobe < light->lobes + light->lobe_count; lobe++)
        lobe->sharpness = 1 / fmaxf(1 / lobe->sharpness - added, LEAST_SUN_SPREAD_RAD * LEAST_SUN_SPREAD_RAD);
    return true;
}

bool gn_sky_model_light(gn_sky_model *model, const double *parameters, gn_light *light, gn_error *error) {
    *light = (gn_light){.lobes_apart = true};
    vec3s *cells = gn_light_map(light).texels;
    if (model->kind == GN_SKY_SUN_SKY) {
        gn_preetham_paint(model->grid, parameters, cells);
        gn_light_insert_lobe(light, gn_sun_of(parameters));
        return true;
    }
    gn_sky_model_paint(model, parameters, cells);
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        cells[cell] = glms_vec3_maxv(cells[cell], gn_grey(0));
    return model->kind != GN_SKY_AUTOENCODER || extract_sun(light, error);
}
