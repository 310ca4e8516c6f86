/* The camera's lens. Axes and distortion are OpenCV's: +X right, +Y down, +Z forward.
 * A "ray" is (x/z, y/z) before distortion. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

typedef struct {
    int width, height;
    vec2s focal_px, centre_px;
    float radial[6];     /* k1 to k3 over k4 to k6 */
    float tangential[2]; /* p1, p2 */
    float prism[4];      /* s1 to s4 */
    float gamma;         /* as calibrated; 0 if unknown */
} gn_camera;

/* Over the picture's longer side: webcams and phones cluster around a 60 degree view. */
#define GN_TYPICAL_FOCAL_OF_SIDE 0.87f

/* An undistorted camera whose axis meets the middle of the picture. */
gn_camera gn_camera_pinhole(int width, int height, float focal_px);

bool gn_camera_is_distorted(const gn_camera *camera);

/* The same lens at another resolution. Fails if the picture's shape differs. A camera whose size is
 * 0 x 0 just takes the new one. */
bool gn_camera_resize(gn_camera *camera, int width, int height, gn_error *error);

/* Returns false for a point behind the camera, or so far out that the distortion folds back. */
bool gn_camera_project(const gn_camera *camera, vec3s point, vec2s *pixel);

vec2s gn_camera_ray(const gn_camera *camera, vec2s pixel);
