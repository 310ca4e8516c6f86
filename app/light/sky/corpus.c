#include "light/sky/corpus.h"

#include <string.h>

#include "light/environment.h"

enum { WAVES = 10 };

/* Power of the sun given to a sunless sky, relative to the sky's own. */
static const float FAINT_SUN = 0.02f;
static const float GENERATED_SHARE = 0.35f, MOVED_SHARE = 0.6f;

/* Each parameter is jittered with this standard deviation. */
static const float JITTERS[GN_SUN_SKY_PARAMETERS] = {0, 0.05f, 0.4f, 0.2f, 0.4f, 0.06f, 0.08f, 0.06f, 0.08f};

/* Returns the strongest lobe, and moves the others into the map. If there is no lobe, returns a faint one
 * where the sky is brightest. */
static gn_lobe take_sun(gn_light *light) {
    const gn_map map = gn_light_map(light);
    gn_light_keep_lobes(light, 1);
    if (light->lobe_count)
        return light->lobes[0];
    return (gn_lobe){.direction = gn_map_brightest(&map, GN_DOME_ROWS),
                     .rgb = glms_vec3_scale(gn_light_desk_shade(light), 2 * GLM_PIf * FAINT_SUN),
                     .sharpness = gn_sharpness_of_spread(GN_WIDEST_SPREAD_RAD)};
}

bool gn_real_sky_read(const gn_sphere_grid *grid, const char *path, gn_real_sky *sky, gn_error *error) {
    gn_light light;
    if (!gn_light_read(path, &light, error))
        return false;
    const vec3s *cells = gn_light_map(&light).texels, shade = gn_light_desk_shade(&light);
    sky->ground_albedo = gn_grey(0);
    for (int cell = GN_DOME_CELLS; cell < GN_SPHERE_CELLS; cell++)
        sky->ground_albedo =
            gn_along(sky->ground_albedo, cells[cell], grid->solid_angles[cell] / (2 * GLM_PIf));
    sky->ground_albedo = gn_saturate(glms_vec3_div(sky->ground_albedo, shade));

    const gn_lobe sun = take_sun(&light);
    /* A map of a single lamp has a black sky, so a floor keeps the ratios to the sky finite. */
    const float faintest = 1e-3f * gn_mean3(shade);
    gn_dome_turn(cells, -atan2f(sun.direction.y, sun.direction.x), sky->dome);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        sky->dome[cell] = glms_vec3_maxv(sky->dome[cell], gn_grey(faintest));
    const vec3s ahead = gn_vec3(glms_vec2_norm(gn_xy(sun.direction)), 0, sun.direction.z);
    gn_sun_sky_match(grid, sky->dome,
                     &(gn_lobe){.direction = ahead,
                                .rgb = glms_vec3_maxv(sun.rgb, gn_grey(faintest)),
                                .sharpness = sun.sharpness},
                     sky->parameters);
    const float mean = gn_dome_mean(grid, sky->dome).y;
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        sky->dome[cell] = glms_vec3_divs(sky->dome[cell], mean);
    return true;
}

/* Gives a dome the sky colour and the sun of the parameters, and then scales it to a mean of 1. */
static void apply_colour_and_sun(const gn_sphere_grid *grid, const double *parameters, vec3s *dome) {
    const vec3s gain = glms_vec3_div(gn_tint(parameters + GN_SKY_RED), gn_dome_mean(grid, dome));
    const gn_lobe sun = gn_sun_of(parameters);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        dome[cell] = glms_vec3_mul(dome[cell], gain);
    gn_dome_add_sun(grid, &sun, dome);
    const float mean = gn_mean3(gn_dome_mean(grid, dome));
    for (int cell = 0; cell < GN_DOME_CELLS; cell++)
        dome[cell] = glms_vec3_divs(dome[cell], mean);
}

void gn_real_sky_paint(const gn_sphere_grid *grid, const gn_real_sky *sky, vec3s *dome) {
    memcpy(dome, sky->dome, sizeof sky->dome);
    apply_colour_and_sun(grid, sky->parameters, dome);
}

static void draw_parameters(const gn_real_sky *sky, gn_random *random, double *parameters) {
    const float warmth = 0.1f * gn_random_normal(random); /* This stands for a camera's white balance. */
    for (int i = 0; i < GN_SUN_SKY_PARAMETERS; i++)
        parameters[i] = sky->parameters[i] + JITTERS[i] * gn_random_normal(random) +
                        (i < GN_SUN_RED         ? 0
                         : (i - GN_SUN_RED) % 2 ? -warmth
                                                : warmth);
    if (gn_random_float(random) < MOVED_SHARE) /* Photographers of skies favour sunsets. */
        parameters[GN_SUN_ELEVATION] = asinf(0.05f + 0.92f * gn_random_float(random));
    for (int i = 0; i < GN_SUN_SKY_PARAMETERS; i++)
        parameters[i] = fmin(fmax(parameters[i], gn_sun_sky_limits[i][0]), gn_sun_sky_limits[i][1]);
}

/* The rows are stretched, so that the glow around the sun follows it to a new elevation. */
static void add_real(const gn_real_sky *sky, double elevation, bool mirrored, float weight, vec3s *dome) {
    const float from = GN_DOME_ROWS - (float)sky->parameters[GN_SUN_ELEVATION] / GN_DOME_CELL_RAD,
                to = GN_DOME_ROWS - (float)elevation / GN_DOME_CELL_RAD;
    for (int row = 0; row < GN_DOME_ROWS; row++) {
        const float middle = (float)row + 0.5f,
                    source = middle < to ? middle * from / to
                                         : from + (middle - to) * (GN_DOME_ROWS - from) / (GN_DOME_ROWS - to),
                    place = glm_clamp(source - 0.5f, 0, GN_DOME_ROWS - 1.001f);
        for (int column = 0; column < GN_DOME_COLUMNS; column++, dome++) {
            const vec3s *above =
                sky->dome + (int)place * GN_DOME_COLUMNS + (mirrored ? GN_DOME_COLUMNS - 1 - column : column);
            *dome = gn_along(*dome, glms_vec3_lerp(*above, above[GN_DOME_COLUMNS], place - floorf(place)),
                             weight);
        }
    }
}

/* Random waves over the sphere make both the clouds and the skyline. */
static void add_weather(const gn_sphere_grid *grid, gn_random *random, vec3s *dome) {
    const float cloudiness = 0.2f * gn_random_float(random),
                skyline = 0.3f * powf(gn_random_float(random), 2);
    vec3s waves[WAVES];
    for (int i = 0; i < WAVES; i++)
        waves[i] = glms_vec3_scale(gn_sample_cone(gn_random_point(random), -1), 1.5f + (float)i);
    for (int cell = 0; cell < GN_DOME_CELLS; cell++) {
        float swell = 0;
        for (int i = 0; i < WAVES; i++)
            swell += sinf(glms_vec3_dot(waves[i], grid->directions[cell]) + 9 * waves[i].x);
        const float open =
            glm_smoothstep(-0.05f, 0.05f, grid->directions[cell].z - skyline * (1 + swell / 3));
        dome[cell] = glms_vec3_scale(dome[cell], expf(cloudiness * swell) * (0.2f + 0.8f * open));
    }
}

void gn_random_sky(const gn_sphere_grid *grid, const gn_real_sky *skies, int count, gn_random *random,
                   double parameters[GN_SUN_SKY_PARAMETERS], vec3s *dome) {
    const gn_real_sky *first = &skies[gn_random_bits(random) % (uint32_t)count],
                      *second = &skies[gn_random_bits(random) % (uint32_t)count];
    draw_parameters(first, random, parameters);
    if (gn_random_float(random) < GENERATED_SHARE) {
        gn_preetham_paint(grid, parameters, dome);
        add_weather(grid, random, dome);
    } else {
        const float mixed = glm_max(gn_random_float(random) - 0.5f, 0);
        memset(dome, 0, sizeof first->dome);
        add_real(first, parameters[GN_SUN_ELEVATION], gn_random_bits(random) & 1, 1 - mixed, dome);
        add_real(second, parameters[GN_SUN_ELEVATION], gn_random_bits(random) & 1, mixed, dome);
    }
    apply_colour_and_sun(grid, parameters, dome);
}
