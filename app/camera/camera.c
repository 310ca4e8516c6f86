#include "camera/camera.h"

enum { NEWTON_STEPS = 12 };

gn_camera gn_camera_pinhole(int width, int height, float focal_px) {
    return (gn_camera){.width = width,
                       .height = height,
                       .focal_px = gn_vec2(focal_px, focal_px),
                       .centre_px = gn_vec2((float)(width - 1) / 2, (float)(height - 1) / 2)};
}

static bool any_nonzero(const float *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i] != 0)
            return true;
    return false;
}

bool gn_camera_is_distorted(const gn_camera *camera) {
    return any_nonzero(camera->radial, 6) || any_nonzero(camera->tangential, 2) ||
           any_nonzero(camera->prism, 4);
}

bool gn_camera_resize(gn_camera *camera, int width, int height, gn_error *error) {
    vec2s scale = camera->width
                      ? gn_vec2((float)width / (float)camera->width, (float)height / (float)camera->height)
                      : gn_vec2(1, 1);
    if (fabsf(scale.x / scale.y - 1) > 0.01f)
        return gn_fail(error,
                       "is for pictures of %d x %d, and the input's are %d x %d, another shape; calibrate at "
                       "that size, or leave out --camera",
                       camera->width, camera->height, width, height);
    camera->focal_px = glms_vec2_mul(camera->focal_px, scale);
    camera->centre_px = glms_vec2_subs(glms_vec2_mul(glms_vec2_adds(camera->centre_px, 0.5f), scale), 0.5f);
    camera->width = width;
    camera->height = height;
    return true;
}

/* The tangential terms act as the vector (p2, p1), and the thin prism's as (s1, s3) and (s2, s4). */
gn_camera gn_camera_oriented(const gn_camera *camera, gn_orientation orientation) {
    gn_camera turned = *camera;
    gn_orient_pixel(orientation, camera->width, camera->height, turned.centre_px.raw);
    gn_orient_size(orientation, &turned.width, &turned.height);
    if (gn_orientation_is_sideways(orientation))
        turned.focal_px = gn_vec2(camera->focal_px.y, camera->focal_px.x);
    float *const vectors[][2] = {{&turned.tangential[1], &turned.tangential[0]},
                                 {&turned.prism[0], &turned.prism[2]},
                                 {&turned.prism[1], &turned.prism[3]}};
    for (int i = 0; i < GN_COUNT(vectors); i++) {
        float vector[] = {*vectors[i][0], *vectors[i][1]};
        gn_orient_direction(orientation, vector);
        *vectors[i][0] = vector[0];
        *vectors[i][1] = vector[1];
    }
    return turned;
}

static float radial_gain(const gn_camera *camera, float r2) {
    const float *k = camera->radial;
    return (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[2]))) / (1 + r2 * (k[3] + r2 * (k[4] + r2 * k[5])));
}

/* Returns whether the distortion still grows with the radius, whose square is `r2`. A fitted polynomial folds
 * back somewhere. */
static bool is_monotonic_at(const gn_camera *camera, float r2) {
    const float farther = 1.02f;
    float gain = radial_gain(camera, r2);
    return gain > 0 && farther * radial_gain(camera, farther * farther * r2) > gain;
}

static vec2s distort(const gn_camera *camera, vec2s ray) {
    const float *p = camera->tangential, *s = camera->prism;
    float x = ray.x, y = ray.y, r2 = x * x + y * y, gain = radial_gain(camera, r2);
    return gn_vec2(x * gain + 2 * p[0] * x * y + p[1] * (r2 + 2 * x * x) + r2 * (s[0] + r2 * s[1]),
                   y * gain + 2 * p[1] * x * y + p[0] * (r2 + 2 * y * y) + r2 * (s[2] + r2 * s[3]));
}

bool gn_camera_project(const gn_camera *camera, vec3s point, vec2s *pixel) {
    if (!(point.z > 0))
        return false;
    vec2s ray = glms_vec2_divs(gn_xy(point), point.z);
    *pixel = glms_vec2_add(glms_vec2_mul(distort(camera, ray), camera->focal_px), camera->centre_px);
    return is_monotonic_at(camera, glms_vec2_norm2(ray));
}

/* Inverts the distortion by Newton's method, with finite differences for the Jacobian. For a pixel beyond the
 * fold, the search stops at the fold. */
vec2s gn_camera_ray(const gn_camera *camera, vec2s pixel) {
    const float h = 1e-3f;
    vec2s wanted = glms_vec2_div(glms_vec2_sub(pixel, camera->centre_px), camera->focal_px), ray = wanted;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        vec2s at = distort(camera, ray), residual = glms_vec2_sub(wanted, at);
        if (glms_vec2_norm2(residual) < 1e-12f)
            break;
        vec2s along_x = glms_vec2_sub(distort(camera, gn_vec2(ray.x + h, ray.y)), at);
        vec2s along_y = glms_vec2_sub(distort(camera, gn_vec2(ray.x, ray.y + h)), at);
        vec2s step = gn_vec2(gn_cross2(residual, along_y), gn_cross2(along_x, residual));
        vec2s next = glms_vec2_muladds(step, h / gn_cross2(along_x, along_y), ray);
        if (!is_monotonic_at(camera, glms_vec2_norm2(next)))
            break;
        ray = next;
    }
    return ray;
}
