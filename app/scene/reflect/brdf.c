#include "scene/reflect/brdf.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum { ALBEDO_SAMPLES = 1024, PROFILE_STEPS = 256, MATTE_SAMPLES = 512 };

static const vec3s NORMAL = {{0, 0, 1}};
static const float MAX_EXPONENT = 1e5f;
/* A low quantile, since the very least value is noise or a gap. */
static const float MATTE_QUANTILE = 0.05f;

gn_brdf gn_brdf_ggx(float roughness, float anisotropy) {
    float alpha = fmaxf(roughness * roughness, GN_SMOOTHEST_ALPHA);
    return (gn_brdf){.kind = GN_BRDF_GGX,
                     .alpha = gn_vec2(glm_lerp(alpha, 1, anisotropy * anisotropy), alpha)};
}

static vec3s stretched(vec3s v, vec2s alpha) {
    return gn_vec3(v.x * alpha.x, v.y * alpha.y, v.z);
}

static float ggx_distribution(vec2s alpha, vec3s view, vec3s light) {
    vec3s half = gn_unit(glms_vec3_add(view, light));
    float square = glms_vec3_norm2(stretched(half, gn_vec2(1 / alpha.x, 1 / alpha.y)));
    return 1 / (GLM_PIf * alpha.x * alpha.y * square * square);
}

static float ggx(vec2s alpha, vec3s view, vec3s light) {
    return ggx_distribution(alpha, view, light) / 2 /
           (light.z * glms_vec3_norm(stretched(view, alpha)) +
            view.z * glms_vec3_norm(stretched(light, alpha)));
}

static float phong_lobe(float exponent, vec3s view, vec3s light) {
    float cosine = glms_vec3_dot(gn_mirrored(view, NORMAL), light);
    return cosine > 0 ? powf(fminf(cosine, 1), exponent) / (2 * GLM_PIf) : 0;
}

vec3s gn_brdf_eval(const gn_brdf *brdf, vec3s view, vec3s light) {
    if (view.z <= 0 || light.z <= 0)
        return gn_grey(0);
    switch (brdf->kind) {
    case GN_BRDF_PHONG:
        return gn_grey((brdf->exponent + 2) * phong_lobe(brdf->exponent, view, light));
    case GN_BRDF_GGX:
        return gn_grey(ggx(brdf->alpha, view, light));
    case GN_BRDF_MEASURED:
        return glms_vec3_maxv(gn_along(gn_merl_eval(brdf->merl, view, light), brdf->matte, -1 / GLM_PIf),
                              gn_grey(0));
    default:
        return gn_grey(1 / GLM_PIf);
    }
}

/* Follows Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps". */
static vec3s sample_ggx(vec2s alpha, vec3s view, vec2s u) {
    vec3s round_view = gn_unit(stretched(view, alpha));
    return gn_mirrored(
        view, gn_unit(stretched(glms_vec3_add(gn_sample_cone(u, -round_view.z), round_view), alpha)));
}

static float ggx_density(vec2s alpha, vec3s view, vec3s light) {
    return ggx_distribution(alpha, view, light) / 2 / (view.z + glms_vec3_norm(stretched(view, alpha)));
}

/* A measured lobe only resembles GGX, so a quarter of its samples are cosine-distributed. */
vec3s gn_brdf_sample(const gn_brdf *brdf, vec3s view, int index, int count, vec3s *light) {
    float samples_per_sr;
    if (brdf->kind == GN_BRDF_PHONG) {
        vec2s u = gn_lattice_point(index, count);
        *light = glms_mat3_mulv(gn_frame_around(gn_mirrored(view, NORMAL)),
                                gn_direction_at(powf(u.x, 1 / (brdf->exponent + 1)), u.y));
        samples_per_sr = (float)count * (brdf->exponent + 1) * phong_lobe(brdf->exponent, view, *light);
    } else {
        int diffuse_count = brdf->kind == GN_BRDF_LAMBERT ? count : brdf->kind == GN_BRDF_GGX ? 0 : count / 4;
        *light = index < diffuse_count
                     ? gn_sample_cosine(gn_lattice_point(index, diffuse_count))
                     : sample_ggx(brdf->alpha, view,
                                  gn_lattice_point(index - diffuse_count, count - diffuse_count));
        samples_per_sr =
            (float)diffuse_count * light->z / GLM_PIf +
            (diffuse_count < count ? (float)(count - diffuse_count) * ggx_density(brdf->alpha, view, *light)
                                   : 0);
    }
    return light->z > 0 && samples_per_sr > 0
               ? glms_vec3_scale(gn_brdf_eval(brdf, view, *light), light->z / samples_per_sr)
               : gn_grey(0);
}

vec3s gn_brdf_albedo(const gn_brdf *brdf, vec3s view) {
    vec3s sum = gn_grey(0), light;
    for (int i = 0; i < ALBEDO_SAMPLES; i++)
        sum = glms_vec3_add(sum, gn_brdf_sample(brdf, view, i, ALBEDO_SAMPLES, &light));
    return sum;
}

/* Returns the angle from the normal within which half of the light is reflected, for a view along the normal.
 * The result is the square root of that angle over 90 degrees. */
static float median_width(const gn_brdf *brdf) {
    float cumulative[PROFILE_STEPS + 1] = {0};
    for (int i = 0; i < PROFILE_STEPS; i++) {
        float root = ((float)i + 0.5f) / PROFILE_STEPS, angle = GLM_PI_2f * root * root;
        cumulative[i + 1] =
            cumulative[i] + root * sinf(2 * angle) *
                                gn_mean3(gn_brdf_eval(brdf, NORMAL, gn_vec3(sinf(angle), 0, cosf(angle))));
    }
    float half = cumulative[PROFILE_STEPS] / 2;
    for (int i = 0; i < PROFILE_STEPS; i++)
        if (cumulative[i + 1] > half)
            return ((float)i + (half - cumulative[i]) / (cumulative[i + 1] - cumulative[i])) / PROFILE_STEPS;
    return 1;
}

static void find_similar_ggx(gn_brdf *brdf) {
    float width = median_width(brdf), roughness = 0.5f;
    for (int halvings = 2; halvings < 14; halvings++) {
        gn_brdf trial = gn_brdf_ggx(roughness, 0);
        roughness += ldexpf(median_width(&trial) < width ? 1 : -1, -halvings);
    }
    brdf->alpha = gn_brdf_ggx(roughness, 0).alpha;
}

void gn_brdf_split_matte(gn_brdf *brdf) {
    if (brdf->kind != GN_BRDF_MEASURED)
        return;
    float values[3][MATTE_SAMPLES];
    gn_random random = {0};
    /* Both directions stay within 60 degrees of the normal, where measurements are reliable. */
    for (int i = 0; i < MATTE_SAMPLES; i++) {
        vec3s value = gn_merl_eval(brdf->merl, gn_spiral_direction(i, MATTE_SAMPLES, 0.5f),
                                   gn_sample_cone(gn_random_point(&random), 0.5f));
        for (int c = 0; c < 3; c++)
            values[c][i] = value.raw[c];
    }
    for (int c = 0; c < 3; c++)
        brdf->matte.raw[c] =
            fminf(GLM_PIf * gn_trimmed_mean(values[c], MATTE_SAMPLES, MATTE_QUANTILE, MATTE_QUANTILE), 1);
    find_similar_ggx(brdf);
}

static bool has_stem(const char *name, const char *stem) {
    size_t length = strlen(stem);
    return strncasecmp(name, stem, length) == 0 && (!name[length] || name[length] == ':');
}

bool gn_is_brdf_name(const char *name) {
    return gn_is_merl_name(name) || has_stem(name, "lambert") || has_stem(name, "phong") ||
           has_stem(name, "ggx");
}

static bool parse_parameter(const char *name, float max, const char *example, float *value, gn_error *error) {
    const char *colon = strchr(name, ':');
    char *end = NULL;
    *value = colon ? strtof(colon + 1, &end) : NAN;
    return (colon && *value >= 0 && *value <= max && end > colon + 1 && !*end) ||
           gn_fail(error, "'%s' needs a number from 0 to %g after a colon, as in %s", name, max, example);
}

bool gn_brdf_parse(const char *name, gn_brdf *brdf, gn_error *error) {
    *brdf = (gn_brdf){.kind = gn_is_merl_name(name) ? GN_BRDF_MEASURED : GN_BRDF_LAMBERT, .merl = NULL};
    if (gn_is_merl_name(name) || strcasecmp(name, "lambert") == 0)
        return true;
    if (has_stem(name, "phong")) {
        brdf->kind = GN_BRDF_PHONG;
        return parse_parameter(name, MAX_EXPONENT, "phong:20", &brdf->exponent, error);
    }
    if (!has_stem(name, "ggx"))
        return gn_fail(error, "'%s' is not a BRDF; give " GN_BRDF_NAMES, name);
    float roughness;
    bool ok = parse_parameter(name, 1, "ggx:0.4", &roughness, error);
    *brdf = gn_brdf_ggx(roughness, 0);
    return ok;
}

bool gn_brdf_open(const char *name, gn_brdf *brdf, gn_error *error) {
    if (!gn_brdf_parse(name, brdf, error) ||
        (brdf->kind == GN_BRDF_MEASURED && !(brdf->merl = gn_merl_read(name, error))))
        return false;
    if (brdf->kind != GN_BRDF_GGX)
        find_similar_ggx(brdf);
    return true;
}

void gn_brdf_free(gn_brdf *brdf) {
    gn_merl_destroy(&brdf->merl);
}
