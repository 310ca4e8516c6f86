/* Fits the head template to a picture's landmarks: first its pose, and then a smooth deformation. The face
 * frame is that of light/face/template.h. The functions keep no state, so any thread may call them. */
#pragma once

#include "camera/camera.h"
#include "core/math/pose.h"
#include "light/face/template.h"

/* Returns the rotation of a level camera that looks along the world's +Y, where +Z is up. */
static inline mat3s gn_level_camera_from_world(void) {
    return (mat3s){{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}};
}

/* Fits only the rigid pose. Fails if the landmarks are not those of a face. */
bool gn_face_fit_pose(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                      gn_pose *camera_from_face, gn_error *error);

typedef struct {
    gn_pose camera_from_face;
    gn_mesh mesh; /* The deformed head, in the face frame. The caller frees it with gn_mesh_free. */
    vec3s marks[GN_FACE_MARKS]; /* The deformed landmarks, in millimetres in the face frame. */
} gn_face_shape;

/* Fits the pose and the deformation. Fails, with nothing to free, if the landmarks are not those of a
 * face. */
bool gn_face_fit_shape(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                       gn_face_shape *shape, gn_error *error);
