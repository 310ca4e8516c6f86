/* The lens's distortion, inline and without branches, for loops that are to become vector code. Thread-safe.
 */
#pragma once

#include "camera/camera.h"
#include "core/vectorised.h"

/* `r2` is the square of a ray's radius. */
GN_INLINED float gn_lens_radial_gain(const gn_camera *camera, float r2) {
    const float *k = camera->radial;
    return (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[2]))) / (1 + r2 * (k[3] + r2 * (k[4] + r2 * k[5])));
}

/* Returns whether the distortion still grows with the radius at a ray. A fitted polynomial folds back
 * somewhere. */
GN_INLINED bool gn_lens_is_monotonic_at(const gn_camera *camera, float x, float y) {
    const float farther = 1.02f, r2 = x * x + y * y, gain = gn_lens_radial_gain(camera, r2);
    return (gain > 0) & (farther * gn_lens_radial_gain(camera, farther * farther * r2) > gain);
}

GN_INLINED vec2s gn_lens_distort(const gn_camera *camera, float x, float y) {
    const float *p = camera->tangential, *s = camera->prism;
    const float r2 = x * x + y * y, gain = gn_lens_radial_gain(camera, r2);
    return gn_vec2(x * gain + 2 * p[0] * x * y + p[1] * (r2 + 2 * x * x) + r2 * (s[0] + r2 * s[1]),
                   y * gain + 2 * p[1] * x * y + p[0] * (r2 + 2 * y * y) + r2 * (s[2] + r2 * s[3]));
}

/* Works like gn_camera_project, but always writes a pixel. */
GN_INLINED bool gn_lens_project(const gn_camera *camera, vec3s point, float *pixel_x, float *pixel_y) {
    const float x = point.x / point.z, y = point.y / point.z;
    const vec2s bent = gn_lens_distort(camera, x, y);
    *pixel_x = bent.x * camera->focal_px.x + camera->centre_px.x;
    *pixel_y = bent.y * camera->focal_px.y + camera->centre_px.y;
    return (point.z > 0) & gn_lens_is_monotonic_at(camera, x, y);
}

/* Works like gn_view_project, on a point in the camera's frame. The margin leaves a neighbour to interpolate
 * with, even after rounding along a segment. */
GN_INLINED bool gn_lens_project_inside(const gn_camera *camera, int width, int height, vec3s point, float *x,
                                       float *y) {
    const float margin = 0.01f;
    const bool has_pixel = gn_lens_project(camera, point, x, y);
    return has_pixel & (*x > margin) & (*x < (float)(width - 1) - margin) & (*y > margin) &
           (*y < (float)(height - 1) - margin);
}

/* Returns whether two cameras give every pixel the same ray. */
bool gn_lens_equal(const gn_camera *a, const gn_camera *b);
