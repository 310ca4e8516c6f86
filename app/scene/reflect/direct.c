#include "scene/reflect/direct.h"

#include "core/math/map_filter.h"

/* The lobe is cut into overlapping rings, each half as wide as the last, and each is applied at a resolution
 * that suits it. So a narrow peak stays sharp, its long tail is kept, and the cost is linear in the texels. A
 * ring has one colour. */
enum { TEXELS_PER_RADIUS = 20, CORE_TEXELS = 6, INTEGRAL_STEPS = 2048 };

typedef struct {
    const gn_brdf *brdf;
    float radius_rad;
    bool is_first, is_core;
    gn_map source, filtered;
} ring;

static float inside(float angle, float radius_rad) {
    return 1 - glm_smoothstep(radius_rad / 2, radius_rad, angle);
}

static vec3s ring_value(const ring *part, float angle) {
    float window = (part->is_first ? 1 : inside(angle, part->radius_rad)) -
                   (part->is_core ? 0 : inside(angle, part->radius_rad / 2));
    vec3s light = gn_vec3(sinf(angle), 0, cosf(angle));
    return glms_vec3_scale(gn_brdf_eval(part->brdf, gn_vec3(0, 0, 1), light), window * light.z);
}

static float ring_weight(const void *part, float chord) {
    return gn_mean3(ring_value(part, 2 * asinf(fminf(chord / 2, 1))));
}

/* Integrates the ring over the sphere, with steps that crowd toward the peak. */
static vec3s ring_integral(const ring *part) {
    vec3s integral = gn_grey(0);
    for (int i = 0; i < INTEGRAL_STEPS; i++) {
        float root = ((float)i + 0.5f) / INTEGRAL_STEPS, angle = part->radius_rad * root * root;
        integral = gn_along(integral, ring_value(part, angle),
                            4 * GLM_PIf * sinf(angle) * part->radius_rad * root / INTEGRAL_STEPS);
    }
    return integral;
}

static void filter_row(void *context, int row) {
    const ring *part = context;
    gn_map_filter_row(
        &part->source,
        &(gn_isotropic_filter){.weight = ring_weight, .context = part, .radius_rad = part->radius_rad}, row,
        &part->filtered);
}

static bool add_ring(ring *part, const gn_map *sky, int rows, gn_progress progress, const gn_map *scratch,
                     const gn_map *sum, gn_error *error) {
    bool ok = gn_map_resampled(sky, rows, &part->source, error) &&
              gn_map_alloc(&part->filtered, 2 * rows, rows, error) &&
              (gn_parallel_for(rows, filter_row, part, progress) || gn_fail(error, "interrupted"));
    if (ok) {
        vec3s integral = ring_integral(part);
        gn_map_enlarge(&part->filtered, scratch);
        for (size_t i = 0; i < (size_t)sum->width * (size_t)sum->height; i++)
            sum->texels[i] = glms_vec3_muladd(scratch->texels[i], integral, sum->texels[i]);
    }
    gn_map_free(&part->source);
    gn_map_free(&part->filtered);
    return ok;
}

bool gn_shade_directly(const gn_map *sky, const gn_brdf *brdf, gn_progress progress, gn_map *shaded,
                       gn_error *error) {
    gn_map scratch = {0};
    bool ok = gn_map_alloc(shaded, sky->width, sky->height, error) &&
              gn_map_alloc(&scratch, sky->width, sky->height, error);
    ring part = {.brdf = brdf, .radius_rad = GLM_PI_2f, .is_first = true};
    for (int rows = 2 * TEXELS_PER_RADIUS; ok && !part.is_core; rows *= 2) {
        part.is_core = part.radius_rad < fmaxf(2 * brdf->alpha.x, CORE_TEXELS * GLM_PIf / (float)sky->height);
        ok = add_ring(&part, sky, gn_min(rows, sky->height), progress, &scratch, shaded, error);
        part.radius_rad /= 2;
        part.is_first = false;
    }
    gn_map_free(&scratch);
    if (!ok)
        gn_map_free(shaded);
    return ok;
}
