#include "scene/reflect/merl.h"

#include <stdlib.h>
#include <string.h>

#include "io/file.h"

/* Samples are indexed by Rusinkiewicz's angles: the half vector's from the normal, the light's from the half
 * vector, and the light's around the half vector. */
enum { HALF_STEPS = 90, DIFFERENCE_STEPS = 90, AROUND_STEPS = 180 };
enum { SAMPLES = HALF_STEPS * DIFFERENCE_STEPS * AROUND_STEPS };

static const int32_t HEADER[] = {HALF_STEPS, DIFFERENCE_STEPS, AROUND_STEPS};
static const double SCALES[] = {1 / 1500.0, 1.15 / 1500, 1.66 / 1500};
static const double MAX_VALUE = 6e4; /* This fits a half float, and chrome peaks far below it. */

struct gn_merl {
    vec3s samples[SAMPLES];
};

bool gn_is_merl_name(const char *path) {
    return gn_path_ends_with(path, ".binary");
}

static bool check(const gn_bytes *bytes, gn_error *error) {
    const size_t size = sizeof HEADER + sizeof(double[3]) * SAMPLES;
    if (bytes->size < sizeof HEADER || memcmp(bytes->data, HEADER, sizeof HEADER) != 0)
        return gn_fail(error, "not a BRDF in MERL's format, which starts with the sizes 90, 90 and 180");
    return bytes->size == size ||
           gn_fail(error, "has %zu bytes, and a MERL file has %zu; it is damaged or cut short", bytes->size,
                   size);
}

static bool decode(const char *planes, gn_merl *merl, gn_error *error) {
    bool reflects = false;
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < SAMPLES; i++, planes += sizeof(double)) {
            double stored;
            memcpy(&stored, planes, sizeof stored);
            bool valid = stored > 0 && isfinite(stored);
            merl->samples[i].raw[c] = valid ? (float)fmin(stored * SCALES[c], MAX_VALUE) : 0;
            reflects |= valid;
        }
    return reflects || gn_fail(error, "none of its samples is above zero");
}

gn_merl *gn_merl_read(const char *path, gn_error *error) {
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(64), &bytes, error))
        return NULL;
    gn_merl *merl = check(&bytes, error) ? gn_alloc(1, sizeof *merl, error) : NULL;
    if (!merl || !decode(bytes.data + sizeof HEADER, merl, error)) {
        gn_merl_destroy(&merl);
        gn_error_prefix(error, path);
    }
    free(bytes.data);
    return merl;
}

void gn_merl_destroy(gn_merl **merl) {
    free(*merl);
    *merl = NULL;
}

static int step_of(float fraction, int steps) {
    return gn_clamp((int)(fraction * (float)steps), 0, steps - 1);
}

vec3s gn_merl_eval(const gn_merl *merl, vec3s view, vec3s light) {
    vec3s half = gn_unit(glms_vec3_add(view, light));
    float tilt = hypotf(half.x, half.y);
    vec3s across = tilt > 0 ? gn_vec3(-half.y / tilt, half.x / tilt, 0) : gn_vec3(0, 1, 0);
    float x = glms_vec3_dot(light, glms_vec3_cross(across, half)), y = glms_vec3_dot(light, across);
    float around = atan2f(y, x) / GLM_PIf; /* By reciprocity, half a turn covers every case. */
    int row = step_of(sqrtf(atan2f(tilt, half.z) / GLM_PI_2f), HALF_STEPS) * DIFFERENCE_STEPS +
              step_of(atan2f(hypotf(x, y), glms_vec3_dot(light, half)) / GLM_PI_2f, DIFFERENCE_STEPS);
    return merl->samples[row * AROUND_STEPS + step_of(around < 0 ? around + 1 : around, AROUND_STEPS)];
}
