/* The bare skin of a face in a picture. Eyes, brows, nostrils, lips and hair are left out. */
#pragma once

#include "camera/view.h"
#include "light/face/fit.h"

enum { GN_MAX_SKIN_PATCHES = 2000 };

typedef struct {
    vec2s pixel;
    vec3s point_mm, normal, to_camera; /* in the face's frame */
    vec3s colour;
    unsigned clipped; /* a bit for each channel that is at least so bright, and else unknown */
} gn_skin_patch;

typedef struct {
    int count;
    float pitch_px;
    vec3s mean;
    gn_skin_patch patches[GN_MAX_SKIN_PATCHES];
} gn_skin;

/* The view's board is the face, and the raycaster is of its mesh. */
void gn_skin_read(const gn_view *view, const gn_landmarks *seen, const gn_face_shape *shape,
                  const gn_raycaster *raycaster, gn_skin *skin);

/* Of the patches, in green. */
float gn_skin_clipped_share(const gn_skin *skin);

/* Whether the picture has no colour. */
static inline bool gn_skin_is_grey(const gn_skin *skin) {
    return gn_largest_difference(skin->mean, gn_grey(skin->mean.y)) < 0.005f * skin->mean.y;
}
