/* Samples the bare skin of a person's face in a picture. Eyes, brows, nostrils, lips and hair are left out.
 * The functions keep no state, so any thread may call them. */
#pragma once

#include "camera/view.h"
#include "light/face/fit.h"

enum { GN_MAX_SKIN_PATCHES = 2000 };

typedef struct {
    vec2s pixel;
    vec3s point_mm, normal, to_camera; /* Position and two unit vectors, in the face frame. */
    vec3s colour;                      /* Mean linear radiance, in the picture's exposure. */
    unsigned clipped;                  /* A bit for each channel in which the colour is only a lower bound. */
} gn_skin_patch;

typedef struct {
    int count;
    float pitch_px; /* Distance between neighbouring patches in the picture. */
    vec3s mean;     /* Mean colour of the patches. */
    gn_skin_patch patches[GN_MAX_SKIN_PATCHES];
} gn_skin;

/* Samples the skin on a grid. The view's `camera_from_board` must hold the pose of the face, and the
 * raycaster must hold the shape's mesh. */
void gn_skin_read(const gn_view *view, const gn_landmarks *seen, const gn_face_shape *shape,
                  const gn_raycaster *raycaster, gn_skin *skin);

/* Returns the fraction of the patches whose green is clipped. The skin must have at least one patch. */
float gn_skin_clipped_share(const gn_skin *skin);

/* Returns whether the skin has no colour, as in a black-and-white picture. */
static inline bool gn_skin_is_grey(const gn_skin *skin) {
    return gn_largest_difference(skin->mean, gn_grey(skin->mean.y)) < 0.005f * skin->mean.y;
}
