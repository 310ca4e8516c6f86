#include "light/light.h"

#include "core/math/sampling.h"
#include "light/sheen.h"

enum { SKY_ROWS = GN_LIGHT_ROWS / 2 };

static const gn_map SHAPE = {GN_LIGHT_COLUMNS, GN_LIGHT_ROWS, NULL};

/* A fading lobe is dropped once its power is below this fraction of the desk's shade. */
static const float FADED = 1e-3f;

/* Two lobes are the same source if they are closer than this angle plus both their spreads. */
static const float MATCH_RADIUS_RAD = 0.05f;

/* A lamp that is receding becomes a far one at this distance. */
static const float FARTHEST_MM = 2e4f;

gn_map gn_light_map(gn_light *light) {
    return (gn_map){GN_LIGHT_COLUMNS, GN_LIGHT_ROWS, (vec3s *)light->radiance};
}

vec3s gn_light_direction(float column, float row) {
    return gn_map_direction(&SHAPE, column, row);
}

float gn_light_solid_angle(int row) {
    return gn_map_solid_angle(&SHAPE, row);
}

/* Returns the height that halves the row's area, which makes integrals of z exact. */
static float mean_z(int row) {
    return (cosf(GLM_PIf * (float)row / GN_LIGHT_ROWS) + cosf(GLM_PIf * (float)(row + 1) / GN_LIGHT_ROWS)) /
           2;
}

void gn_light_insert_lobe(gn_light *light, gn_lobe lobe) {
    int place = light->lobe_count;
    for (; place > 0 && gn_mean3(light->lobes[place - 1].rgb) < gn_mean3(lobe.rgb); place--)
        if (place < GN_MAX_LOBES)
            light->lobes[place] = light->lobes[place - 1];
    if (place < GN_MAX_LOBES)
        light->lobes[place] = lobe;
    light->lobe_count = gn_min(light->lobe_count + 1, GN_MAX_LOBES);
}

void gn_light_keep_lobes(gn_light *light, int count) {
    const gn_map map = gn_light_map(light);
    while (light->lobe_count > count)
        gn_lobe_paint(&light->lobes[--light->lobe_count], &map);
}

void gn_light_scale(gn_light *light, vec3s gain) {
    for (int row = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            light->radiance[row][column] = glms_vec3_mul(light->radiance[row][column], gain);
    int count = light->lobe_count;
    light->lobe_count = 0;
    for (int i = 0; i < count; i++) { /* A change of colour can change the lobes' order. */
        gn_lobe lobe = light->lobes[i];
        lobe.rgb = glms_vec3_mul(lobe.rgb, gain);
        gn_light_insert_lobe(light, lobe);
    }
}

vec3s gn_light_desk_shade(const gn_light *light) {
    vec3s shade = gn_grey(0);
    for (int row = 0; row < SKY_ROWS; row++) {
        float weight = gn_light_solid_angle(row) * mean_z(row) / GLM_PIf;
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            shade = gn_along(shade, light->radiance[row][column], weight);
    }
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        shade = glms_vec3_add(shade, gn_lobe_desk_shade(&light->lobes[i]));
    return shade;
}

bool gn_light_has_near_lobes(const gn_light *light) {
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        if (light->lobes[i].nearness_per_mm > 0)
            return true;
    return false;
}

const gn_light *gn_light_at(const gn_light *light, vec3s point_mm, gn_light *scratch) {
    if (!gn_light_has_near_lobes(light))
        return light;
    *scratch = *light;
    for (int i = 0; i < light->lobe_count; i++)
        scratch->lobes[i] = gn_lobe_at(&light->lobes[i], point_mm);
    return scratch;
}

void gn_light_move(gn_light *light, vec2s new_origin_mm, float new_turn_deg) {
    gn_light old = *light;
    const gn_map map = gn_light_map(&old);
    const mat3s old_from_new = gn_turn_about_z(new_turn_deg);
    for (int row = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            light->radiance[row][column] = gn_map_sample(
                &map,
                glms_mat3_mulv(old_from_new, gn_light_direction((float)column + 0.5f, (float)row + 0.5f)));
    light->lobe_count = 0;
    for (int i = 0; i < old.lobe_count; i++) {
        gn_lobe lobe = gn_lobe_at(&old.lobes[i], gn_vec3(new_origin_mm.x, new_origin_mm.y, 0));
        lobe.direction = glms_mat3_mulv(gn_turn_about_z(-new_turn_deg), lobe.direction);
        gn_light_insert_lobe(light, lobe);
    }
}

/* Sums the map over facets drawn from GGX's distribution, as in section 5.2 of Walter et al. Writes what a
 * uniform sky of unit radiance would give to `reflectance`. */
static vec3s reflect_sky(const gn_light *light, vec3s to_eye, float roughness, float *reflectance) {
    enum { FACETS = 34 };
    const gn_map map = {GN_LIGHT_COLUMNS, GN_LIGHT_ROWS, (vec3s *)light->radiance};
    const float alpha = roughness * roughness;
    vec3s sum = gn_grey(0);
    *reflectance = 1e-9f;
    for (int i = 0; i < FACETS; i++) {
        const vec2s u = gn_lattice_point(i, FACETS);
        const vec3s facet = gn_direction_at(sqrtf((1 - u.x) / (1 + (alpha * alpha - 1) * u.x)), u.y);
        const float cosine = glms_vec3_dot(facet, to_eye);
        const vec3s to_light = gn_along(glms_vec3_negate(to_eye), facet, 2 * cosine);
        if (to_light.z <= 0)
            continue;
        const float weight = gn_fresnel(cosine) * gn_sheen_visibility(to_light.z, to_eye.z, alpha) * 4 *
                             to_light.z * cosine / (facet.z * FACETS);
        sum = gn_along(sum, gn_map_sample(&map, to_light), weight);
        *reflectance += weight;
    }
    return sum;
}

vec3s gn_light_sky_sheen(const gn_light *light, vec3s to_eye, float roughness) {
    float reflectance = 0;
    return reflect_sky(light, to_eye, roughness, &reflectance);
}

vec3s gn_light_mirrored_sky(const gn_light *light, vec3s to_eye, float roughness) {
    float reflectance = 0;
    const vec3s sheen = reflect_sky(light, to_eye, roughness, &reflectance);
    return glms_vec3_scale(sheen, gn_mirror_share(roughness) / reflectance);
}

vec3s gn_light_desk_sheen(const gn_light *light, vec3s to_eye, float roughness) {
    gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1), .to_eye = to_eye, .roughness = roughness};
    vec3s sheen = glms_vec3_scale(gn_light_mirrored_sky(light, to_eye, roughness), gn_fresnel(to_eye.z));
    for (const gn_lobe *lobe = light->lobes;
         roughness < 1 && lobe < light->lobes + gn_light_added_lobes(light); lobe++) {
        at.to_light = lobe->direction;
        at.spread_rad = gn_lobe_spread_rad(lobe);
        sheen = gn_along(sheen, lobe->rgb, gn_sheen(at).albedo * lobe->direction.z / GLM_PIf);
    }
    return sheen;
}

/* Integrates over the texels of the object's frame, so a partition always covers the same texels. The light
 * is interpolated between columns, so the result changes smoothly as the object turns. */
static void integrate_map(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *integrals,
                          float *norms) {
    float values[GN_MAX_BASIS], shift = -turn_deg / 360;
    shift = (shift - floorf(shift)) * GN_LIGHT_COLUMNS;
    int whole = (int)shift;
    for (int row = 0; row < SKY_ROWS; row++) {
        float solid_angle = gn_light_solid_angle(row), z = mean_z(row);
        const vec3s *cells = light->radiance[row];
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s radiance =
                glms_vec3_lerp(cells[(column + whole) % GN_LIGHT_COLUMNS],
                               cells[(column + whole + 1) % GN_LIGHT_COLUMNS], shift - (float)whole);
            gn_basis_eval(basis, gn_direction_at(z, 0.5f - ((float)column + 0.5f) / GN_LIGHT_COLUMNS),
                          values);
            for (int k = 0; k < basis->count; k++) {
                integrals[k] = gn_along(integrals[k], radiance, solid_angle * values[k]);
                norms[k] += solid_angle * values[k] * values[k];
            }
        }
    }
}

static void integrate_lobe(gn_lobe lobe, const gn_basis *basis, float turn_deg, vec3s *integrals) {
    vec3s directions[GN_LOBE_SAMPLES];
    float values[GN_MAX_BASIS];
    lobe.direction = glms_mat3_mulv(gn_turn_about_z(-turn_deg), lobe.direction);
    gn_lobe_sample(&lobe, directions);
    for (int i = 0; i < GN_LOBE_SAMPLES; i++) {
        gn_basis_eval(basis, directions[i], values);
        for (int k = 0; k < basis->count; k++)
            integrals[k] = gn_along(integrals[k], lobe.rgb, values[k] / GN_LOBE_SAMPLES);
    }
}

void gn_light_project_both(const gn_light *light, unsigned left_out, const gn_basis *basis, float turn_deg,
                           vec3s *whole, vec3s *rest) {
    float norms[GN_MAX_BASIS] = {0};
    vec3s kept[GN_MAX_BASIS] = {0}, left[GN_MAX_BASIS] = {0};
    integrate_map(light, basis, turn_deg, kept, norms);
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        integrate_lobe(light->lobes[i], basis, turn_deg, left_out >> i & 1 ? left : kept);
    for (int k = 0; k < basis->count; k++) {
        float scale = norms[k] > 0 ? 1 / norms[k] : 0;
        rest[k] = glms_vec3_scale(kept[k], scale);
        whole[k] = gn_along(rest[k], left[k], scale);
    }
}

void gn_light_project(const gn_light *light, const gn_basis *basis, float turn_deg, vec3s *coefficients) {
    vec3s rest[GN_MAX_BASIS];
    gn_light_project_both(light, 0, basis, turn_deg, coefficients, rest);
}

/* Returns the nearest of `others` that could be the same source as `lobe`, or NULL. */
static gn_lobe *counterpart(const gn_lobe *lobe, gn_lobe *others, int count) {
    gn_lobe *nearest = NULL;
    float least = 1;
    for (gn_lobe *other = others; other < others + count; other++) {
        float apart = glms_vec3_distance(lobe->direction, other->direction) /
                      (MATCH_RADIUS_RAD + gn_lobe_spread_rad(lobe) + gn_lobe_spread_rad(other));
        if (apart < least) {
            least = apart;
            nearest = other;
        }
    }
    return nearest;
}

/* Returns one lobe with the power of both, and their power-weighted direction, spread and nearness. */
static gn_lobe merged(gn_lobe a, gn_lobe b) {
    vec3s rgb = glms_vec3_add(a.rgb, b.rgb);
    float share = gn_mean3(rgb) > 0 ? gn_mean3(b.rgb) / gn_mean3(rgb) : 1;
    const float nearness_per_mm = glm_lerp(a.nearness_per_mm, b.nearness_per_mm, share);
    return (gn_lobe){
        .nearness_per_mm = b.nearness_per_mm > 0 || nearness_per_mm > 1 / FARTHEST_MM ? nearness_per_mm : 0,
        .direction = gn_unit(glms_vec3_lerp(a.direction, b.direction, share)),
        .rgb = rgb,
        .sharpness = gn_sharpness_of_spread(glm_lerp(gn_lobe_spread_rad(&a), gn_lobe_spread_rad(&b), share))};
}

static void blend_lobes(gn_light *light, const gn_light *toward, float share, float faded) {
    gn_lobe before[GN_MAX_LOBES];
    int count = gn_light_added_lobes(light);
    for (int i = 0; i < count; i++) {
        before[i] = light->lobes[i];
        before[i].rgb = glms_vec3_scale(before[i].rgb, 1 - share);
    }
    light->lobe_count = 0;
    for (int i = 0; i < gn_light_added_lobes(toward); i++) {
        gn_lobe lobe = toward->lobes[i], *old = counterpart(&lobe, before, count);
        lobe.rgb = glms_vec3_scale(lobe.rgb, share);
        if (old) {
            lobe = merged(*old, lobe);
            *old = before[--count];
        }
        if (gn_mean3(lobe.rgb) > 0)
            gn_light_insert_lobe(light, lobe);
    }
    for (int i = 0; i < count; i++)
        if (gn_mean3(before[i].rgb) > faded)
            gn_light_insert_lobe(light, before[i]);
}

void gn_light_blend(gn_light *light, const gn_light *toward, float share) {
    blend_lobes(light, toward, share, FADED * gn_mean3(gn_light_desk_shade(toward)));
    light->lobes_apart = true;
    for (int row = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            light->radiance[row][column] =
                glms_vec3_lerp(light->radiance[row][column], toward->radiance[row][column], share);
}
