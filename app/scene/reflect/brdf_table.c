#include "scene/reflect/brdf_table.h"

#include <stdlib.h>

#include "core/math/half.h"
#include "core/math/sampling.h"
#include "core/threads.h"

enum { GGX_SAMPLES = 384, SAMPLED_BRDF_SAMPLES = 8192, ALBEDO_SAMPLES = 96 };

static const float GRAZING_COSINE = 0.02f;
static const float MIN_SHEEN_ALPHA = 0.07f; /* This must match shaders/reflect/highlights.glsl. */

gn_table_shape gn_table_shape_of(gn_table_kind kind) {
    gn_table_shape shape =
        kind == GN_TABLE_ANISOTROPIC ? (gn_table_shape){.axes_per_group = GN_SPHERE_AXES_PER_GROUP,
                                                        .views = 8,
                                                        .roughnesses = 9,
                                                        .azimuths = 5,
                                                        .anisotropies = 5,
                                                        .planes = 0}
        : kind == GN_TABLE_GGX       ? (gn_table_shape){.axes_per_group = GN_PLANE_AXES_PER_GROUP,
                                                        .views = 12,
                                                        .roughnesses = 17,
                                                        .azimuths = 1,
                                                        .anisotropies = 1,
                                                        .planes = 0}
                                     : (gn_table_shape){.axes_per_group = GN_PLANE_AXES_PER_GROUP,
                                                        .views = 16,
                                                        .roughnesses = 1,
                                                        .azimuths = 1,
                                                        .anisotropies = 1,
                                                        .planes = 0};
    shape.planes = gn_first_term(shape.axes_per_group, GN_ORDERS) + 1;
    return shape;
}

static int row_count(gn_table_shape shape) {
    return shape.anisotropies * shape.azimuths * shape.roughnesses;
}

size_t gn_table_weight_count(gn_table_kind kind) {
    gn_table_shape shape = gn_table_shape_of(kind);
    return 4 * (size_t)(row_count(shape) * shape.planes * shape.views);
}

size_t gn_table_half_count(gn_table_kind kind) {
    return gn_table_weight_count(kind) +
           (kind == GN_TABLE_SAMPLED ? 4 * GN_HALF_STEPS * GN_DIFFERENCE_STEPS * GN_AROUND_STEPS : 0);
}

static float fraction_at(int step, int steps) {
    return steps > 1 ? (float)step / (float)(steps - 1) : 0;
}

typedef struct {
    const gn_ifd *ifd;
    const gn_brdf *sampled; /* The BRDF to tabulate, or NULL for GGX. */
    gn_table_shape shape;
    uint16_t *halves;
} job;

static void fill_slice(void *context, int index) {
    const job *work = context;
    gn_table_shape shape = work->shape;
    int view = index % shape.views, row = index / shape.views, layer = row / shape.roughnesses;
    gn_brdf ggx = gn_brdf_ggx(
        glm_lerp(GN_SMOOTHEST_TABULATED, 1, fraction_at(row % shape.roughnesses, shape.roughnesses)),
        fraction_at(layer / shape.azimuths, shape.anisotropies));
    const float min_polar_rad = 0.01f; /* A view exactly along the normal would have no azimuth. */
    float polar = fmaxf(GN_WIDEST_VIEW_RAD * fraction_at(view, shape.views), min_polar_rad);
    gn_ifd_slice slice;
    gn_ifd_decompose(work->ifd, work->sampled ? work->sampled : &ggx,
                     gn_direction_at(cosf(polar), fraction_at(layer % shape.azimuths, shape.azimuths) / 4),
                     work->sampled ? SAMPLED_BRDF_SAMPLES : GGX_SAMPLES, &slice);
    float albedo = fmaxf(gn_mean3(slice.albedo), 1e-12f);
    for (int plane = 0; plane < shape.planes; plane++)
        for (int i = 0; i < 4; i++)
            work->halves[4 * ((row * shape.planes + plane) * shape.views + view) + i] = gn_half_from_float(
                plane < shape.planes - 1 ? gn_mean3(slice.weights[plane][i]) / albedo : slice.tails[i]);
}

static bool fill_weights(gn_table_kind kind, const gn_brdf *sampled, gn_brdf_table *table, gn_error *error) {
    gn_ifd *ifd = gn_ifd_create(kind == GN_TABLE_ANISOTROPIC, error);
    *table =
        (gn_brdf_table){.head = {.kind = kind},
                        .halves = ifd ? gn_alloc(gn_table_half_count(kind), sizeof(uint16_t), error) : NULL};
    if (ifd && table->halves) {
        job work = {
            .ifd = ifd, .sampled = sampled, .shape = gn_table_shape_of(kind), .halves = table->halves};
        memcpy(table->head.axes, ifd->axes, sizeof ifd->axes);
        gn_parallel_for(row_count(work.shape) * work.shape.views, fill_slice, &work, (gn_progress){0});
    }
    free(ifd);
    return table->halves != NULL;
}

bool gn_brdf_table_of_ggx(gn_table_kind kind, gn_brdf_table *table, gn_error *error) {
    return fill_weights(kind, NULL, table, error);
}

/* Directions below the horizon are lifted onto it, so that filtering does not darken those beside them. */
static vec3s value_at(const gn_brdf *brdf, float sin_half, float sin_difference, float cos_around) {
    vec3s half = gn_vec3(sin_half, 0, sqrtf(1 - sin_half * sin_half)), directions[2];
    vec3s offset = gn_vec3(cos_around * half.z, sqrtf(1 - cos_around * cos_around), -cos_around * half.x);
    for (int i = 0; i < 2; i++) {
        vec3s direction = gn_along(glms_vec3_scale(half, sqrtf(1 - sin_difference * sin_difference)), offset,
                                   i ? sin_difference : -sin_difference);
        direction.z = fmaxf(direction.z, 3 * GRAZING_COSINE);
        directions[i] = gn_unit(direction);
    }
    return gn_brdf_eval(brdf, directions[0], directions[1]);
}

static void fill_values(const gn_brdf *brdf, uint16_t *halves) {
    for (int around = 0; around < GN_AROUND_STEPS; around++)
        for (int difference = 0; difference < GN_DIFFERENCE_STEPS; difference++)
            for (int half = 0; half < GN_HALF_STEPS; half++, halves += 4) {
                float root = fraction_at(half, GN_HALF_STEPS);
                vec3s value = value_at(brdf, root * root, fraction_at(difference, GN_DIFFERENCE_STEPS),
                                       fraction_at(around, GN_AROUND_STEPS));
                for (int c = 0; c < 3; c++)
                    halves[c] = gn_half_from_float(value.raw[c]);
            }
}

static vec3s albedo_view(int step) {
    float root = fraction_at(step, GN_ALBEDO_STEPS);
    return gn_direction_at(fmaxf(root * root, GRAZING_COSINE), 0);
}

bool gn_brdf_table_open(const char *name, gn_brdf_table *table, gn_error *error) {
    gn_brdf brdf;
    *table = (gn_brdf_table){0};
    if (!gn_brdf_open(name, &brdf, error))
        return false;
    gn_brdf_split_matte(&brdf);
    bool ok = fill_weights(GN_TABLE_SAMPLED, &brdf, table, error);
    if (ok) {
        fill_values(&brdf, table->halves + gn_table_weight_count(GN_TABLE_SAMPLED));
        table->head.alpha = brdf.alpha.x;
        table->head.matte = brdf.matte;
        /* Measurements are unreliable at grazing angles, so the albedos are clamped. */
        for (int i = 0; i < GN_ALBEDO_STEPS; i++)
            table->head.albedos[i] = gn_saturate(gn_brdf_albedo(&brdf, albedo_view(i)));
    }
    gn_brdf_free(&brdf);
    return ok;
}

/* A lobe peaks at its albedo over 4 pi alpha^2. One as wide as Lambert's has no peak to flatten. */
float gn_table_peak_alpha(const gn_brdf_table *table) {
    const uint16_t *head_on = table->halves + gn_table_weight_count(GN_TABLE_SAMPLED);
    float peak =
              (gn_half_to_float(head_on[0]) + gn_half_to_float(head_on[1]) + gn_half_to_float(head_on[2])) /
              3,
          alpha = sqrtf(fmaxf(gn_mean3(table->head.albedos[GN_ALBEDO_STEPS - 1]), 1e-9f) /
                        (4 * GLM_PIf * fmaxf(peak, 1e-9f)));
    return alpha / sqrtf(1.001f - glm_smoothstep(0.25f, 0.5f, alpha));
}

void gn_brdf_table_free(gn_brdf_table *table) {
    free(table->halves);
    *table = (gn_brdf_table){0};
}

/* Evaluates Estevez and Kulla's distribution with Neubelt and Pettineo's visibility, as KHR_materials_sheen
 * allows. */
static float sheen(float roughness, vec3s view, vec3s light) {
    float power = 1 / fmaxf(roughness * roughness, MIN_SHEEN_ALPHA),
          cosine = gn_unit(glms_vec3_add(view, light)).z;
    return (2 + power) * powf(fmaxf(1 - cosine * cosine, 0), power / 2) / (2 * GLM_PIf) /
           (4 * (light.z + view.z - light.z * view.z));
}

void gn_tabulate_albedos(vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS]) {
    for (int row = 0; row < GN_ALBEDO_STEPS; row++)
        for (int column = 0; column < GN_ALBEDO_STEPS; column++) {
            float roughness = fraction_at(row, GN_ALBEDO_STEPS);
            gn_brdf ggx = gn_brdf_ggx(roughness, 0);
            vec3s view = albedo_view(column), sum = gn_grey(0), light;
            for (int i = 0; i < ALBEDO_SAMPLES; i++) {
                float weight = gn_brdf_sample(&ggx, view, i, ALBEDO_SAMPLES, &light).x,
                      fresnel = powf(fmaxf(1 - glms_vec3_norm(glms_vec3_add(view, light)) / 2, 0), 5);
                light = gn_spiral_direction(i, ALBEDO_SAMPLES, 0);
                sum = glms_vec3_add(
                    sum, gn_vec3(weight * (1 - fresnel), weight * fresnel,
                                 sheen(roughness, view, light) * light.z * 2 * GLM_PIf / ALBEDO_SAMPLES));
            }
            albedos[row][column] = gn_saturate(sum);
        }
}
