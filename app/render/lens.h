/* Layers are drawn through an ideal pinhole camera, where triangles stay straight, and then bent into
 * the frame. This is the map between the two. */
#pragma once

#include "render/gl.h"
#include "track/camera.h"

enum { GN_LENS_MAP_STEP = 8 }; /* frame pixels between the map's nodes */

/* Pixels from (left, top) up to but not including (right, bottom). Zeroed, it is empty. */
typedef struct {
    int left, top, right, bottom;
} gn_rect;

static inline bool gn_rect_is_empty(gn_rect rect) {
    return rect.right <= rect.left || rect.bottom <= rect.top;
}

gn_rect gn_rect_union(gn_rect a, gn_rect b);

typedef struct {
    int frame_width, frame_height;
    int width, height; /* of the layers, which reach past the frame where the lens draws their edge in */
    vec2s margin_px;   /* of the layers, left of and above the frame's ideal place */
    int columns, rows;
    vec2s
        *nodes; /* places in the layers, in GL's window coordinates; NULL for a lens that does not distort */
    GLuint texture;
} gn_lens;

/* An undistorted camera may change its focal length afterwards. */
bool gn_lens_init(gn_lens *lens, const gn_camera *camera, gn_error *error);
void gn_lens_free(gn_lens *lens);

/* Into the layers, top row first. That mirrors GL's usual view, so front faces wind clockwise. */
mat4s gn_lens_clip_from_camera(const gn_lens *lens, const gn_camera *camera);

/* The layers' pixels that a box can touch, filtering included. */
gn_rect gn_lens_layer_rect(const gn_lens *lens, mat4s clip_from_box, gn_box box);

/* The frame's pixels that show a part of the layers. */
gn_rect gn_lens_frame_rect(const gn_lens *lens, gn_rect in_layers);
