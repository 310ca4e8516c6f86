/* The camera's intrinsics: a pinhole with lens distortion. The axes and the distortion model are OpenCV's: +X
 * right, +Y down, +Z forward. Pixel centres lie on whole coordinates. A "ray" is (x/z, y/z) before
 * distortion. A camera is a plain value, so threads may share it. */
#pragma once

#include "camera/tone_curve.h"
#include "core/error.h"
#include "core/math/vec.h"
#include "io/photo/orientation.h"

typedef struct {
    int width, height;         /* Size of the pictures that these values describe, in pixels. */
    vec2s focal_px, centre_px; /* Focal lengths (fx, fy) and principal point (cx, cy). */
    float radial[6];           /* Coefficients k1 to k3 of the numerator, then k4 to k6 of the denominator. */
    float tangential[2];       /* Coefficients p1 and p2. */
    float prism[4];            /* Thin-prism coefficients s1 to s4. */
    gn_tone_curve curve;       /* The calibrated tone curve, whose gamma is 0 if it is unknown. */
} gn_camera;

/* The focal length to assume without a calibration, as a multiple of the picture's longer side. Webcams and
 * phones cluster around a 60 degree view. */
#define GN_TYPICAL_FOCAL_OF_SIDE 0.87f

/* Returns an undistorted camera whose axis meets the middle of the picture. */
gn_camera gn_camera_pinhole(int width, int height, float focal_px);

bool gn_camera_is_distorted(const gn_camera *camera);

/* Scales the intrinsics to another resolution. Fails, and leaves the camera alone, if the aspect ratios
 * differ by more than 1%. A camera whose size is 0 x 0 takes the new size without scaling. */
bool gn_camera_resize(gn_camera *camera, int width, int height, gn_error *error);

/* Returns the camera whose pictures are this one's, turned and mirrored. The camera must have a size. */
gn_camera gn_camera_oriented(const gn_camera *camera, gn_orientation orientation);

/* Projects a point in the camera's frame to a pixel, which may lie outside the picture. Returns false for a
 * point behind the camera, or so far off the axis that the distortion folds back. */
bool gn_camera_project(const gn_camera *camera, vec3s point, vec2s *pixel);

/* Returns the ray that projects to this pixel. */
vec2s gn_camera_ray(const gn_camera *camera, vec2s pixel);
