#include "scene/transfer/gaussian_light.h"

#include "core/math/batch.h"
#include "core/vectorised.h"

/* A grid Gaussian's standard deviation is in cells. If it were narrower, a uniform sky would ripple. */
static const float GRID_SPREAD = 0.5f;
static const float WIDE_SPREAD_RAD = 0.1f, MERGE_SIGMAS = 1;

/* A splat is dropped if its peak is below this fraction of the light on the desk. */
static const float MIN_PEAK = 1e-4f;

static void add_part(gn_gaussian_light *light, const gn_splat *part, vec3s directions_by_power) {
    float power = gn_mean3(part->weight);
    if (!(power > 0))
        return;
    light->directions[light->count] = glms_vec3_divs(directions_by_power, power);
    light->parts[light->count++] = *part;
}

/* Each texel of the map's upper half shares its power bilinearly among the four nearest nodes of a grid. */
static void add_map(const gn_light *light, mat3s turn, vec3s gain, gn_gaussian_light *result) {
    vec3s powers[GN_LIGHT_GRID][GN_LIGHT_GRID] = {0}, directions[GN_LIGHT_GRID][GN_LIGHT_GRID] = {0};
    for (int row = 0; row < GN_LIGHT_ROWS / 2; row++) {
        vec3s row_gain = glms_vec3_scale(gain, gn_light_solid_angle(row));
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s direction =
                      glms_mat3_mulv(turn, gn_light_direction((float)column + 0.5f, (float)row + 0.5f)),
                  power = glms_vec3_mul(light->radiance[row][column], row_gain);
            vec2s at =
                glms_vec2_clamp(glms_vec2_subs(glms_vec2_scale(gn_sky_uv(direction), GN_LIGHT_GRID), 0.5f), 0,
                                GN_LIGHT_GRID - 1.001f);
            for (int y = (int)at.y; y <= (int)at.y + 1; y++)
                for (int x = (int)at.x; x <= (int)at.x + 1; x++) {
                    float share = (1 - fabsf(at.x - (float)x)) * (1 - fabsf(at.y - (float)y));
                    powers[y][x] = gn_along(powers[y][x], power, share);
                    directions[y][x] = gn_along(directions[y][x], direction, share * gn_mean3(power));
                }
        }
    }
    const float variance = GRID_SPREAD * GRID_SPREAD / (GN_LIGHT_GRID * GN_LIGHT_GRID);
    for (int y = 0; y < GN_LIGHT_GRID; y++)
        for (int x = 0; x < GN_LIGHT_GRID; x++)
            add_part(
                result,
                &(gn_splat){.weight = powers[y][x],
                            .mean = glms_vec2_divs(gn_vec2((float)x + 0.5f, (float)y + 0.5f), GN_LIGHT_GRID),
                            .xx = variance,
                            .yy = variance},
                directions[y][x]);
}

/* gn_sky_uv bends at the octahedron's edges, so a lobe gets a Gaussian for each face that it covers. Samples
 * below the horizon are already mirrored above it. */
static void add_lobe(const gn_lobe *lobe, gn_gaussian_light *result) {
    vec3s samples[GN_LOBE_SAMPLES], directions[GN_SKY_FACES] = {0};
    gn_gaussian faces[GN_SKY_FACES] = {
        {.dimensions = 2}, {.dimensions = 2}, {.dimensions = 2}, {.dimensions = 2}};
    const vec3s power = glms_vec3_divs(lobe->rgb, GN_LOBE_SAMPLES);
    /* Each sample stands for a patch of this variance. */
    const double sample_variance = 0.01 / lobe->sharpness;
    gn_lobe_sample(lobe, samples);
    for (int i = 0; i < GN_LOBE_SAMPLES; i++) {
        int face = (samples[i].x < 0) + 2 * (samples[i].y < 0);
        vec2s place = gn_sky_uv(samples[i]);
        faces[face] = gn_gaussian_merge(
            &faces[face], &(gn_gaussian){.dimensions = 2,
                                         .weight = {power.x, power.y, power.z},
                                         .mean = {place.x, place.y},
                                         .covariance = {{sample_variance}, {0, sample_variance}}});
        directions[face] = gn_along(directions[face], samples[i], gn_mean3(power));
    }
    for (int face = 0; face < GN_SKY_FACES; face++) {
        gn_planar flat = gn_planar_of(&faces[face], 0);
        add_part(result,
                 &(gn_splat){.weight = flat.weight,
                             .mean = gn_vec2(flat.mean[0], flat.mean[1]),
                             .xx = flat.covariance[0][0],
                             .xy = flat.covariance[0][1],
                             .yy = flat.covariance[1][1]},
                 directions[face]);
    }
}

void gn_gaussian_light_of(const gn_light *light, const float *lobe_shares, float turn_deg, vec3s gain,
                          gn_gaussian_light *result) {
    const mat3s turn = gn_turn_about_z(-turn_deg);
    result->count = 0;
    add_map(light, turn, gain, result);
    for (int is_sharp = 0; is_sharp < 2; is_sharp++) {
        result->wide_count = result->count;
        for (int i = 0; i < gn_light_added_lobes(light); i++) {
            gn_lobe lobe = light->lobes[i];
            lobe.direction = glms_mat3_mulv(turn, lobe.direction);
            lobe.rgb = glms_vec3_scale(glms_vec3_mul(lobe.rgb, gain), lobe_shares ? lobe_shares[i] : 1);
            if ((gn_lobe_spread_rad(&lobe) < WIDE_SPREAD_RAD) == is_sharp)
                add_lobe(&lobe, result);
        }
    }
}

bool gn_gaussian_light_apply(const gn_planar_kernel *kernel, const gn_gaussian_light *light,
                             gn_splats *splats, gn_error *error) {
    return gn_planar_apply(kernel, light->parts, light->wide_count,
                           (gn_apply_options){.merge_sigmas = INFINITY}, splats, error) &&
           gn_planar_apply(kernel, light->parts + light->wide_count, light->count - light->wide_count,
                           (gn_apply_options){.merge_sigmas = MERGE_SIGMAS}, splats, error);
}

static vec3s desk_gain(const gn_gaussian_map *map, vec3s albedo) {
    return glms_vec3_div(albedo, glms_vec3_sub(gn_grey(1), glms_vec3_mul(albedo, map->echo)));
}

bool gn_gaussian_map_apply(const gn_gaussian_map *map, const gn_gaussian_lighting *lighting,
                           gn_splats *splats, gn_error *error) {
    const vec3s gains[GN_TERMS] = {gn_grey(1), lighting->bounce_gain, desk_gain(map, lighting->desk_albedo)};
    splats->count = 0;
    for (int term = 0; term < GN_TERMS; term++) {
        const gn_gaussian_light *light = term == GN_TERM_DIRECT ? lighting->direct : lighting->whole;
        int kept = splats->count;
        if (!gn_gaussian_light_apply(&map->terms[term], light, splats, error))
            return false;
        for (int i = kept; i < splats->count; i++) {
            gn_splat splat = splats->parts[i];
            splat.weight = glms_vec3_mul(splat.weight, gains[term]);
            splats->parts[kept] = splat;
            kept += glms_vec3_norm(splat.weight) * gn_splat_peak(&splat) > MIN_PEAK;
        }
        splats->count = kept;
    }
    return true;
}

GN_VECTORISED static void add_cosines(const gn_batch_vectors *restrict normals,
                                      const gn_gaussian_light *light, gn_batch_vectors *restrict shades) {
    for (int part = 0; part < light->count; part++) {
        const vec3s direction = light->directions[part],
                    shade = glms_vec3_divs(light->parts[part].weight, GLM_PIf);
        for (int i = 0; i < GN_BATCH; i++) {
            float cosine = glms_vec3_dot(gn_batch_get(normals, i), direction);
            gn_batch_set(shades, i, gn_along(gn_batch_get(shades, i), shade, (cosine + fabsf(cosine)) / 2));
        }
    }
}

void gn_unoccluded_shades(const gn_atlas *atlas, const gn_gaussian_map *map,
                          const gn_gaussian_lighting *lighting, vec3s *shades) {
    const gn_gaussian_light *whole = lighting->whole;
    vec3s desk = gn_grey(0);
    for (int i = 0; i < whole->count; i++)
        desk = gn_along(desk, whole->parts[i].weight, whole->directions[i].z / GLM_PIf);
    desk = glms_vec3_mul(desk, desk_gain(map, lighting->desk_albedo));
    gn_batch_vectors normals = {0}, sums = {0};
    for (int first = 0, end = atlas->width * atlas->height; first < end; first += GN_BATCH) {
        int count = gn_min(GN_BATCH, end - first);
        for (int i = 0; i < count; i++) {
            vec3s normal = atlas->sites[first + i].normal;
            gn_batch_set(&normals, i, normal);
            gn_batch_set(&sums, i, glms_vec3_scale(desk, gn_desk_in_view(normal)));
        }
        add_cosines(&normals, lighting->direct, &sums);
        for (int i = 0; i < count; i++)
            shades[first + i] = gn_batch_get(&sums, i);
    }
}
