#include "light/study/pooled_light.h"

#include "light/probe/sampler.h"

/* The map is compared in this many cells: two rings of sky, each of four sectors. */
enum { RINGS = 2, SECTORS = 4, MAX_SOURCES = RINGS * SECTORS + GN_MAX_LOBES };
static const float CELL_SPREAD_RAD = 0.5f;

/* A source at the horizon lights the sides of objects, though not the desk, so it counts by this much. */
static const float LEAST_COSINE = 0.3f;

/* Lamps are widened by this many times the doubt, so that a lamp within it adds only about 0.1. */
static const float WIDTH_PER_DOUBT = 5;

static vec3s paper_radiance(const gn_light *light, float paper_albedo) {
    return glms_vec3_scale(glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(GN_DARKEST_SHADE)),
                           paper_albedo > 0 ? paper_albedo : 1);
}

vec3s gn_pooled_light_of(const gn_observation *seen, gn_pooled_light *pooled) {
    const vec3s exposure = paper_radiance(&seen->light, seen->kit.paper_albedo);
    *pooled = (gn_pooled_light){.light = seen->light,
                                .unevenness = seen->view.response->unevenness,
                                .paper_albedo = seen->kit.paper_albedo,
                                .kernel_albedo = seen->kit.kernel_albedo,
                                .ground_albedo = seen->ground_albedo};
    gn_light_scale(&pooled->light, glms_vec3_div(gn_grey(1), exposure));
    for (int i = 0; i < seen->kit.partition_count; i++)
        pooled->coefficients[i] = glms_vec3_div(seen->kit.partitions[i].coefficient, exposure);
    return exposure;
}

/* Blending drops the faintest lobes, so the light is first brought back to its unit. */
void gn_pooled_light_show(const gn_pooled_light *pooled, vec3s exposure, gn_observation *seen) {
    seen->light = pooled->light;
    gn_light_scale(&seen->light,
                   glms_vec3_div(exposure, paper_radiance(&pooled->light, pooled->paper_albedo)));
    for (int i = 0; i < seen->kit.partition_count; i++)
        seen->kit.partitions[i].coefficient = glms_vec3_mul(pooled->coefficients[i], exposure);
    seen->kit.paper_albedo = seen->real.page_albedo = pooled->paper_albedo;
    seen->kit.kernel_albedo = pooled->kernel_albedo;
    seen->ground_albedo = pooled->ground_albedo;
    seen->has_light = true;
}

/* Lobes that only describe the maps are blended like lamps, and go on describing. */
static void blend_lights(gn_light *light, const gn_light *toward, float share) {
    if (light->lobes_apart || toward->lobes_apart) {
        gn_light_blend(light, toward, share);
        return;
    }
    gn_light other = *toward;
    light->lobes_apart = other.lobes_apart = true;
    gn_light_blend(light, &other, share);
    light->lobes_apart = false;
}

void gn_pooled_light_blend(gn_pooled_light *pooled, const gn_pooled_light *toward, float share) {
    blend_lights(&pooled->light, &toward->light, share);
    for (int i = 0; i < GN_MAX_BASIS; i++)
        pooled->coefficients[i] = glms_vec3_lerp(pooled->coefficients[i], toward->coefficients[i], share);
    pooled->unevenness = gn_unevenness_lerp(pooled->unevenness, toward->unevenness, share);
    pooled->paper_albedo = glm_lerp(pooled->paper_albedo, toward->paper_albedo, share);
    pooled->kernel_albedo = glm_lerp(pooled->kernel_albedo, toward->kernel_albedo, share);
    pooled->ground_albedo = glms_vec3_lerp(pooled->ground_albedo, toward->ground_albedo, share);
}

/* A light as a few Gaussians on the sphere, whose shares add up to 1 in each channel. */
typedef struct {
    int count;
    struct {
        vec3s direction, share;
        float spread_rad;
    } at[MAX_SOURCES];
} source_list;

static source_list sources_of(const gn_light *light) {
    enum { CELL_ROWS = GN_LIGHT_ROWS / 2 / RINGS, CELL_COLUMNS = GN_LIGHT_COLUMNS / SECTORS };
    source_list list = {.count = RINGS * SECTORS};
    for (int row = 0; row < RINGS * CELL_ROWS; row++) {
        const float weight =
            gn_light_solid_angle(row) * fmaxf(gn_light_direction(0, (float)row + 0.5f).z, LEAST_COSINE);
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s *share = &list.at[row / CELL_ROWS * SECTORS + column / CELL_COLUMNS].share;
            *share = gn_along(*share, light->radiance[row][column], weight);
        }
    }
    for (int i = 0; i < list.count; i++) {
        const int ring = i / SECTORS, sector = i % SECTORS;
        list.at[i].direction =
            gn_light_direction(((float)sector + 0.5f) * CELL_COLUMNS, ((float)ring + 0.5f) * CELL_ROWS);
        list.at[i].spread_rad = CELL_SPREAD_RAD;
    }
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + gn_light_added_lobes(light); lobe++) {
        list.at[list.count].direction = lobe->direction;
        list.at[list.count].share = glms_vec3_scale(lobe->rgb, fmaxf(lobe->direction.z, LEAST_COSINE));
        list.at[list.count++].spread_rad = gn_lobe_spread_rad(lobe);
    }
    vec3s total = gn_grey(1e-9f);
    for (int i = 0; i < list.count; i++)
        total = glms_vec3_add(total, list.at[i].share);
    for (int i = 0; i < list.count; i++)
        list.at[i].share = glms_vec3_div(list.at[i].share, total);
    return list;
}

/* Returns the inner product of two lists, with each Gaussian widened by the doubt and given a norm of 1. */
static float overlap(const source_list *a, const source_list *b, float doubt_rad) {
    const float widening = glm_pow2(WIDTH_PER_DOUBT * doubt_rad);
    float sum = 0;
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++) {
            const float first = glm_pow2(a->at[i].spread_rad) + widening,
                        second = glm_pow2(b->at[j].spread_rad) + widening;
            sum +=
                glms_vec3_dot(a->at[i].share, b->at[j].share) / 3 * 2 * sqrtf(first * second) /
                (first + second) *
                expf(-glms_vec3_distance2(a->at[i].direction, b->at[j].direction) / (2 * (first + second)));
        }
    return sum;
}

float gn_pooled_light_distance(const gn_pooled_light *a, const gn_pooled_light *b, float doubt_rad) {
    const source_list first = sources_of(&a->light), second = sources_of(&b->light);
    return sqrtf(fmaxf(overlap(&first, &first, doubt_rad) + overlap(&second, &second, doubt_rad) -
                           2 * overlap(&first, &second, doubt_rad),
                       0));
}
