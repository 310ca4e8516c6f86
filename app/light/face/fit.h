/* Fits the template to landmarks: its pose, and then a smooth deformation. Thread-safe. */
#pragma once

#include "camera/camera.h"
#include "core/math/pose.h"
#include "light/face/template.h"

/* The world has +Z up, and the camera looks along +Y. */
static inline mat3s gn_level_camera_from_world(void) {
    return (mat3s){{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}};
}

/* Fails if the landmarks are not those of a face. */
bool gn_face_fit_pose(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                      gn_pose *camera_from_face, gn_error *error);

typedef struct {
    gn_pose camera_from_face;
    gn_mesh mesh; /* free it */
    vec3s marks[GN_FACE_MARKS];
} gn_face_shape;

bool gn_face_fit_shape(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                       gn_face_shape *shape, gn_error *error);
