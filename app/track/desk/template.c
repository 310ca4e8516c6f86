#include "track/desk/template.h"

#include "core/vectorised.h"

enum { SIDE = GN_TEMPLATE_SIDE, TEXELS = GN_TEMPLATE_TEXELS, LANES = 16, MAX_STEPS = 6 };
_Static_assert(TEXELS % LANES == 0, "sums run in whole vectors");

static const float HALF = (SIDE - 1) / 2.0f;
static const float CONVERGED_TEXELS = 0.08f, MAX_STEP_TEXELS = 1.5f, MAX_TRAVEL_TEXELS = 4;

/* This share of the Hessian's trace damps a step, so that a template of stripes does not slide along them. */
static const float DAMPING = 0.01f;

/* A template of pure noise has about this Hessian along each axis. At least the second share of one counts as
 * signal. */
static const float NOISE_SLOPES = 0.9f, LEAST_SIGNAL = 0.15f;

/* Neighbouring residuals are alike, so this many texels count as one measurement. */
static const float CORRELATED_TEXELS = 8;

/* Separate sums for each lane let the compiler use vectors without reordering any arithmetic. */
GN_INLINED float dot(const float *a, const float *b) {
    float sums[LANES] = {0}, total = 0;
    for (int i = 0; i < TEXELS; i += LANES)
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (int lane = 0; lane < LANES; lane++)
        total += sums[lane];
    return total;
}

/* Each texel's offset from the centre, and a constant. The three are orthogonal. */
typedef struct {
    float x[TEXELS], y[TEXELS], one[TEXELS];
} ramps;

GN_INLINED void make_ramps(ramps *plane) {
    for (int i = 0; i < TEXELS; i++) {
        const int row = i / SIDE;
        plane->x[i] = (float)(i - row * SIDE) - HALF;
        plane->y[i] = (float)row - HALF;
        plane->one[i] = 1;
    }
}

GN_INLINED void remove_plane(const ramps *plane, float *restrict values) {
    const float squares = TEXELS * (TEXELS - 1) / 12.0f, mean = dot(values, plane->one) / TEXELS,
                x = dot(values, plane->x) / squares, y = dot(values, plane->y) / squares;
    for (int i = 0; i < TEXELS; i++)
        values[i] -= mean + x * plane->x[i] + y * plane->y[i];
}

GN_INLINED bool sample(const gn_luma *luma, const ramps *plane, vec2s centre, const vec2s steps[2],
                       float *restrict values) {
    const vec2s reach = gn_vec2(HALF * (fabsf(steps[0].x) + fabsf(steps[1].x)),
                                HALF * (fabsf(steps[0].y) + fabsf(steps[1].y)));
    if (!gn_luma_contains(luma, glms_vec2_sub(centre, reach)) ||
        !gn_luma_contains(luma, glms_vec2_add(centre, reach)))
        return false;
    for (int i = 0; i < TEXELS; i++)
        values[i] = gn_luma_at(luma, centre.x + plane->x[i] * steps[0].x + plane->y[i] * steps[1].x,
                               centre.y + plane->x[i] * steps[0].y + plane->y[i] * steps[1].y);
    return true;
}

GN_VECTORISED static bool cut(const gn_luma *luma, vec2s centre, gn_template *template) {
    const vec2s axes[2] = {gn_vec2(1, 0), gn_vec2(0, 1)};
    ramps plane;
    make_ramps(&plane);
    if (!sample(luma, &plane, centre, axes, template->values))
        return false;
    remove_plane(&plane, template->values);
    const float norm = sqrtf(dot(template->values, template->values));
    if (!(norm > 1e-2f))
        return false;
    template->contrast = norm / SIDE;
    for (int i = 0; i < TEXELS; i++)
        template->values[i] /= norm;
    for (int axis = 0; axis < 2; axis++) {
        float behind[TEXELS], *slopes = template->slopes[axis];
        if (!sample(luma, &plane, glms_vec2_muladds(axes[axis], 0.5f, centre), axes, slopes) ||
            !sample(luma, &plane, glms_vec2_muladds(axes[axis], -0.5f, centre), axes, behind))
            return false;
        for (int i = 0; i < TEXELS; i++)
            slopes[i] = (slopes[i] - behind[i]) / norm;
        remove_plane(&plane, slopes);
        const float like_gain = dot(slopes, template->values);
        for (int i = 0; i < TEXELS; i++)
            slopes[i] -= like_gain * template->values[i];
    }
    template->hessian =
        gn_vec3(dot(template->slopes[0], template->slopes[0]), dot(template->slopes[0], template->slopes[1]),
                dot(template->slopes[1], template->slopes[1]));
    return template->hessian.x + template->hessian.z > 0;
}

bool gn_template_cut(const gn_luma *luma, vec2s centre, gn_template *template) {
    return cut(luma, centre, template);
}

/* Inverts the Hessian, after adding this share of its trace to its diagonal. */
static vec3s inverse_of(vec3s hessian, float damping) {
    const float added = damping * (hessian.x + hessian.z), xx = hessian.x + added, yy = hessian.z + added;
    return glms_vec3_divs(gn_vec3(yy, -hessian.y, xx), xx * yy - hessian.y * hessian.y);
}

/* Noise has slopes in every direction, which would pass for a hold along the stripes of wood. This takes its
 * part out of each eigenvalue, and returns the information that is left when the whole Hessian weighs the
 * residuals. */
static vec3s denoised(vec3s hessian, float noise) {
    const float mean = (hessian.x + hessian.z) / 2,
                spread = hypotf((hessian.x - hessian.z) / 2, hessian.y) + 1e-9f;
    float values[2] = {mean + spread, fmaxf(mean - spread, 1e-9f)};
    for (int i = 0; i < 2; i++)
        values[i] = glm_pow2(fmaxf(values[i] - noise, LEAST_SIGNAL * values[i])) / values[i];
    return gn_along(glms_vec3_scale(gn_vec3(hessian.x - mean, hessian.y, hessian.z - mean),
                                    (values[0] - values[1]) / (2 * spread)),
                    gn_vec3(1, 0, 1), (values[0] + values[1]) / 2);
}

/* Carries a covariance from the template's texels to the picture's. */
static vec3s warped(vec3s covariance, const vec2s steps[2]) {
    const vec2s u = steps[0], v = steps[1];
    return gn_vec3(covariance.x * u.x * u.x + 2 * covariance.y * u.x * v.x + covariance.z * v.x * v.x,
                   covariance.x * u.x * u.y + covariance.y * (u.x * v.y + u.y * v.x) +
                       covariance.z * v.x * v.y,
                   covariance.x * u.y * u.y + 2 * covariance.y * u.y * v.y + covariance.z * v.y * v.y);
}

GN_VECTORISED static bool find(const gn_template *template, const gn_luma *luma, vec2s start,
                               const vec2s steps[2], gn_template_match *match) {
    const vec3s inverse = inverse_of(template->hessian, DAMPING);
    vec2s travel = gn_vec2(0, 0);
    float seen[TEXELS];
    ramps plane;
    make_ramps(&plane);
    match->centre = start;
    for (int i = 0; i < MAX_STEPS && glms_vec2_norm(travel) < MAX_TRAVEL_TEXELS; i++) {
        if (!sample(luma, &plane, match->centre, steps, seen))
            return false;
        remove_plane(&plane, seen);
        const float norm = sqrtf(dot(seen, seen)) + 1e-3f, x = dot(seen, template->slopes[0]) / norm,
                    y = dot(seen, template->slopes[1]) / norm;
        vec2s step = gn_vec2(-inverse.x * x - inverse.y * y, -inverse.y * x - inverse.z * y);
        match->correlation = dot(seen, template->values) / norm;
        /* Noise in the template adds to the Hessian, and would make the steps too short. */
        step = glms_vec2_divs(step, powf(fmaxf(match->correlation, 0.67f), 1.5f));
        const float length = glms_vec2_norm(step);
        step = glms_vec2_scale(step, MAX_STEP_TEXELS / fmaxf(length, MAX_STEP_TEXELS));
        travel = glms_vec2_add(travel, step);
        match->centre = glms_vec2_muladds(steps[1], travel.y, glms_vec2_muladds(steps[0], travel.x, start));
        if (length > (i < MAX_STEPS - 1 ? CONVERGED_TEXELS : 3 * CONVERGED_TEXELS))
            continue;
        const float explained = glm_clamp(glm_pow2(match->correlation), 0.01f, 0.9999f);
        match->covariance = warped(
            glms_vec3_scale(
                inverse_of(denoised(template->hessian, NOISE_SLOPES * (1 - match->correlation)), 1e-4f),
                (1 - explained) / explained * CORRELATED_TEXELS / TEXELS),
            steps);
        return true;
    }
    return false;
}

bool gn_template_find(const gn_template *template, const gn_luma *luma, vec2s start, const vec2s steps[2],
                      gn_template_match *match) {
    return find(template, luma, start, steps, match);
}
