#include "support/skies.h"

#include "support/check.h"

gn_map room_sky(int rows) {
    gn_map sky;
    assert_ok(gn_map_alloc(&sky, 2 * rows, rows, &error));
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);) {
        vec3s d = cap.direction;
        bool window = d.x < -0.5f && d.y < 0 && d.z > 0.2f && d.z < 0.6f;
        *cap.texel = d.z < 0  ? gn_vec3(0.3f, 0.2f, 0.1f)
                     : window ? gn_vec3(6, 5, 4)
                              : gn_vec3(0.2f, 0.3f + 0.2f * d.y, 0.3f + d.z);
    }
    return sky;
}

vec3s integrate_sky(const gn_map *sky, float reach_rad, const gn_brdf *brdf, mat3s frame, vec3s view) {
    mat3s local = glms_mat3_transpose(frame);
    vec3s sum = gn_grey(0), local_view = glms_mat3_mulv(local, view);
    for (gn_cap cap = gn_cap_around(sky, gn_vec3(0, 0, 1), reach_rad); gn_cap_next(&cap);) {
        vec3s light = glms_mat3_mulv(local, cap.direction);
        if (light.z > 0)
            sum = gn_along(sum, glms_vec3_mul(*cap.texel, gn_brdf_eval(brdf, local_view, light)),
                           light.z * cap.solid_angle);
    }
    return sum;
}

void write_merl(const char *path, vec3s matte, const gn_brdf *brdf, vec3s tint) {
    enum { SAMPLES = 90 * 90 * 180 };
    static const double SCALES[] = {1 / 1500.0, 1.15 / 1500, 1.66 / 1500};
    double *planes = gn_alloc(SAMPLES, sizeof(double[3]), &error);
    require(planes, "%s", error.message);
    /* The difference azimuth changes the value slowly, so four samples share one evaluation. */
    for (int i = 0; i < SAMPLES; i += 4) {
        int half_step = i / (90 * 180), difference_step = i / 180 % 90;
        float tilt = GLM_PI_2f * powf(((float)half_step + 0.5f) / 90, 2);
        vec3s half = gn_vec3(sinf(tilt), 0, cosf(tilt)),
              d = gn_direction_at(cosf(glm_rad((float)difference_step + 0.5f)), (float)(i % 180 + 2) / 360),
              light = gn_vec3(d.x * half.z + d.z * half.x, d.y, d.z * half.z - d.x * half.x),
              view = gn_mirrored(light, half);
        vec3s value = gn_along(glms_vec3_mul(tint, gn_brdf_eval(brdf, view, light)), matte, 1 / GLM_PIf);
        for (int k = 0; k < 12; k++)
            planes[k / 4 * SAMPLES + i + k % 4] =
                light.z > 0 && view.z > 0 ? value.raw[k / 4] / SCALES[k / 4] : -1;
    }
    FILE *file = fopen(path, "wb");
    require(file && fwrite((const int32_t[]){90, 90, 180}, 4, 3, file) == 3 &&
                fwrite(planes, sizeof(double[3]), SAMPLES, file) == SAMPLES && fclose(file) == 0,
            "cannot write %s", path);
    free(planes);
}
