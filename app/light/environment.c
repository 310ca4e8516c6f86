#include "light/environment.h"

#include "io/map/map_file.h"

enum { FINEST_ROWS = 512, COARSE_ROWS = 128, LOBES = 10, SCALES = 4 };

static const float MIN_SHARE = 0.01f; /* Least fraction of the sky's power that makes a lobe. */
static const float SURROUND = 1.5f;   /* A spot's background is measured out to this many radii. */
static const float MAX_WHITE_BALANCE = 1.6f;

/* A spot is the light within a cone that exceeds the background around the cone. */
typedef struct {
    vec3s centre;
    float radius_rad;
    vec3s background;
    gn_lobe lobe;
} spot;

static vec3s surroundings(const gn_map *sky, const spot *found) {
    vec3s sum = gn_grey(0);
    float area = 0, cos_radius = cosf(found->radius_rad);
    for (gn_cap cap = gn_cap_around(sky, found->centre, SURROUND * found->radius_rad); gn_cap_next(&cap);)
        if (cap.direction.z > 0 && glms_vec3_dot(cap.direction, found->centre) < cos_radius) {
            sum = gn_along(sum, *cap.texel, cap.solid_angle);
            area += cap.solid_angle;
        }
    return area > 0 ? glms_vec3_divs(sum, area) : sum;
}

static vec3s excess(const spot *found, const gn_cap *cap) {
    return cap->direction.z > 0 ? glms_vec3_maxv(glms_vec3_sub(*cap->texel, found->background), gn_grey(0))
                                : gn_grey(0);
}

/* Sets the spot's lobe to match the power, mean direction and variance of its light. */
static void measure(const gn_map *sky, spot *found) {
    found->background = surroundings(sky, found);
    vec3s rgb = gn_grey(0), shift = gn_grey(0);
    float squares = 0;
    for (gn_cap cap = gn_cap_around(sky, found->centre, found->radius_rad); gn_cap_next(&cap);) {
        vec3s power = glms_vec3_scale(excess(found, &cap), cap.solid_angle),
              offset = glms_vec3_sub(cap.direction, found->centre);
        rgb = glms_vec3_add(rgb, power);
        shift = gn_along(shift, offset, gn_mean3(power));
        squares += gn_mean3(power) * glms_vec3_norm2(offset);
    }
    float total = fmaxf(gn_mean3(rgb), 1e-30f), texel_rad = GLM_PIf / (float)sky->height;
    shift = glms_vec3_divs(shift, total);
    float variance = (squares / total - glms_vec3_norm2(shift)) / 2 + texel_rad * texel_rad / 12;
    found->lobe =
        (gn_lobe){.direction = gn_unit(glms_vec3_add(found->centre, shift)),
                  .rgb = rgb,
                  .sharpness = 1 / fmaxf(variance, GN_NARROWEST_SPREAD_RAD * GN_NARROWEST_SPREAD_RAD)};
}

/* Returns how far a spot stands out: the square root of its energy in a matched filter. */
static float prominence(const spot *found) {
    return gn_mean3(found->lobe.rgb) / (0.02f + gn_lobe_spread_rad(&found->lobe));
}

/* Tries the brightest direction at each of several scales, and returns the most prominent spot, or one of
 * radius 0 if none qualifies. `blurred` is scratch space with COARSE_ROWS rows. */
static spot find_spot(const gn_map *sky, const gn_map *blurred, float least_power) {
    spot best = {0};
    for (int scale = 0; scale < SCALES; scale++) {
        gn_map level = {blurred->width >> scale, blurred->height >> scale, blurred->texels};
        gn_map_resample(sky, &level);
        spot found = {.lobe.direction = gn_map_brightest(&level, level.height / 2),
                      .radius_rad = 2.2f * GLM_PIf / (float)gn_min(level.height, sky->height)};
        for (int step = 0; step < 3; step++) { /* Mean shift centres the spot. */
            found.centre = found.lobe.direction;
            measure(sky, &found);
        }
        if (gn_mean3(found.lobe.rgb) > least_power &&
            gn_lobe_spread_rad(&found.lobe) < GN_WIDEST_SPREAD_RAD &&
            (best.radius_rad == 0 || prominence(&found) > prominence(&best)))
            best = found;
    }
    return best;
}

static float power_above_horizon(const gn_map *sky) {
    double power = 0;
    for (gn_cap cap = gn_cap_around(sky, gn_vec3(0, 0, 1), GLM_PI_2f); gn_cap_next(&cap);)
        power += cap.solid_angle * gn_mean3(*cap.texel);
    return (float)power;
}

bool gn_light_from_sky(const gn_map *sky, gn_light *light, gn_error *error) {
    gn_map rest = {0}, blurred = {0};
    int rows = gn_clamp(sky->height + sky->height % 2, GN_LIGHT_ROWS, FINEST_ROWS);
    bool ok = gn_map_resampled(sky, rows, &rest, error) &&
              gn_map_alloc(&blurred, 2 * COARSE_ROWS, COARSE_ROWS, error);
    if (ok) {
        *light = (gn_light){.lobes_apart = true};

        float least_power = MIN_SHARE * power_above_horizon(&rest);
        for (spot found;
             light->lobe_count < LOBES && (found = find_spot(&rest, &blurred, least_power)).radius_rad > 0;) {
            gn_light_insert_lobe(light, found.lobe);
            for (gn_cap cap = gn_cap_around(&rest, found.centre, found.radius_rad); gn_cap_next(&cap);)
                *cap.texel = glms_vec3_sub(*cap.texel, excess(&found, &cap));
        }
        gn_map map = gn_light_map(light);
        gn_map_resample(&rest, &map);
    }
    gn_map_free(&rest);
    gn_map_free(&blurred);
    return ok;
}

bool gn_light_read(const char *path, gn_light *light, gn_error *error) {
    gn_map sky;
    bool ok = gn_sky_read(path, &sky, error) && gn_light_from_sky(&sky, light, error) &&
              (gn_mean3(gn_light_desk_shade(light)) > 1e-20f ||
               gn_fail(error, "%s: the upper half of the map is black, so it lights nothing", path));
    gn_map_free(&sky);
    return ok;
}

void gn_light_paint(const gn_light *light, const gn_map *sky) {
    gn_light smooth = *light;
    gn_map coarse = gn_light_map(&smooth);
    /* Samples stay half a row from the horizon, so that interpolation does not mix the sky with the desk. */
    const float edge_z = sinf(GLM_PI_2f / GN_LIGHT_ROWS);
    for (gn_cap cap = gn_cap_whole(sky); gn_cap_next(&cap);)
        *cap.texel = gn_map_sample(
            &coarse, gn_vec3(cap.direction.x, cap.direction.y,
                             copysignf(fmaxf(fabsf(cap.direction.z), edge_z), cap.direction.z)));
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        gn_lobe_paint(&light->lobes[i], sky);
}

static void add_harmonics(const gn_harmonics *harmonics, vec3s direction, vec3s power, vec3s *sums) {
    float values[GN_NINE_HARMONICS];
    gn_harmonics_eval(harmonics, direction, values);
    for (int k = 0; k < GN_NINE_HARMONICS; k++)
        sums[k] = gn_along(sums[k], power, values[k]);
}

void gn_light_harmonics(const gn_light *light, vec3s whole[GN_NINE_HARMONICS],
                        vec3s rest[GN_NINE_HARMONICS]) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, 2);
    vec3s mapped[GN_NINE_HARMONICS] = {0}, lobes[GN_NINE_HARMONICS] = {0}, directions[GN_LOBE_SAMPLES];
    gn_light copy = *light;
    gn_map map = gn_light_map(&copy);
    for (gn_cap cap = gn_cap_whole(&map); gn_cap_next(&cap);)
        add_harmonics(&harmonics, cap.direction, glms_vec3_scale(*cap.texel, cap.solid_angle), mapped);
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + light->lobe_count; lobe++) {
        gn_lobe_sample(lobe, directions);
        for (int i = 0; i < GN_LOBE_SAMPLES; i++)
            add_harmonics(&harmonics, directions[i], glms_vec3_divs(lobe->rgb, GN_LOBE_SAMPLES), lobes);
    }
    for (int k = 0; k < GN_NINE_HARMONICS; k++) {
        whole[k] = gn_along(mapped[k], lobes[k], light->lobes_apart);
        rest[k] = glms_vec3_sub(whole[k], lobes[k]);
    }
}

bool gn_light_write(const char *path, const gn_light *light, gn_error *error) {
    gn_map sky;
    if (!gn_map_alloc(&sky, 2 * FINEST_ROWS, FINEST_ROWS, error))
        return false;
    gn_light_paint(light, &sky);
    bool ok = gn_map_write(path, &sky, error);
    gn_map_free(&sky);
    return ok;
}

vec3s gn_light_exposure(const gn_light *light, vec3s desk_shade) {
    vec3s own = gn_light_desk_shade(light), gain;
    float even = gn_mean3(desk_shade) / gn_mean3(own);
    for (int c = 0; c < 3; c++)
        gain.raw[c] =
            fminf(fmaxf(desk_shade.raw[c] / own.raw[c], even / MAX_WHITE_BALANCE), even * MAX_WHITE_BALANCE);
    return gain;
}
