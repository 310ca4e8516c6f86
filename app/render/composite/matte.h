/* The real matte: the pixels of a frame in which a real thing stands in front of the desk, so that no virtual
 * shadow may fall on them. The desk is shaded in main memory, so the matte is drawn there too, and nothing
 * waits for OpenGL. Use a matte from one thread at a time. */
#pragma once

#include "camera/camera.h"
#include "core/geometry/mesh.h"
#include "core/rect.h"

/* A matte owns its pixels, and a zeroed one is empty. */
typedef struct {
    int width, height;
    uint8_t *covered; /* Row by row, each is the share of the desk's shading that is kept off, out of 255. */
    gn_rect bounds;   /* No pixel outside it is covered. */
} gn_matte;

bool gn_matte_init(gn_matte *matte, int width, int height, gn_error *error);
void gn_matte_free(gn_matte *matte);
void gn_matte_clear(gn_matte *matte);

/* Adds the silhouette of a mesh, as the real lens shows it. Vertices go through the lens and the edges
 * between them stay straight, which suits short edges. `widest_ray` is the length of the longest ray into the
 * frame, beyond which the distortion's polynomial means nothing. */
bool gn_matte_add_mesh(gn_matte *matte, const gn_camera *camera, float widest_ray, const gn_mesh *mesh,
                       mat4s camera_from_mesh, gn_error *error);

static inline uint8_t *gn_matte_at(const gn_matte *matte, int x, int y) {
    return matte->covered + (size_t)y * (size_t)matte->width + (size_t)x;
}
