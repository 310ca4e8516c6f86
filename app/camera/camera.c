#include "camera/camera.h"

#include "camera/lens.h"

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

static bool all_equal(const float *a, const float *b, int count) {
    for (int i = 0; i < count; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

bool gn_lens_equal(const gn_camera *a, const gn_camera *b) {
    return all_equal(a->focal_px.raw, b->focal_px.raw, 2) &&
           all_equal(a->centre_px.raw, b->centre_px.raw, 2) && all_equal(a->radial, b->radial, 6) &&
           all_equal(a->tangential, b->tangential, 2) && all_equal(a->prism, b->prism, 4);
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

bool gn_camera_project(const gn_camera *camera, vec3s point, vec2s *pixel) {
    return point.z > 0 && gn_lens_project(camera, point, &pixel->x, &pixel->y);
}

/* Inverts the distortion by Newton's method, with finite differences for the Jacobian. For a pixel beyond the
 * fold, the search stops at the fold. */
vec2s gn_camera_ray(const gn_camera *camera, vec2s pixel) {
    const float h = 1e-3f;
    vec2s wanted = glms_vec2_div(glms_vec2_sub(pixel, camera->centre_px), camera->focal_px), ray = wanted;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        vec2s at = gn_lens_distort(camera, ray.x, ray.y), residual = glms_vec2_sub(wanted, at);
        if (glms_vec2_norm2(residual) < 1e-12f)
            break;
        vec2s along_x = glms_vec2_sub(gn_lens_distort(camera, ray.x + h, ray.y), at);
        vec2s along_y = glms_vec2_sub(gn_lens_distort(camera, ray.x, ray.y + h), at);
        vec2s step = gn_vec2(gn_cross2(residual, along_y), gn_cross2(along_x, residual));
        vec2s next = glms_vec2_muladds(step, h / gn_cross2(along_x, along_y), ray);
        if (!gn_lens_is_monotonic_at(camera, next.x, next.y))
            break;
        ray = next;
    }
    return ray;
}
