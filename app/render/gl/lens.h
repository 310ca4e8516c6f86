/* The camera's lens, for drawing. Objects are drawn through an ideal pinhole camera, where long edges
 * stay straight, and are then bent into the frame by a map. Ideal pixels are in GL's window coordinates. */
#pragma once

#include "camera/camera.h"
#include "core/geometry/mesh.h"
#include "core/rect.h"
#include "render/gl/gl.h"

typedef struct {
    int frame_width, frame_height;
    int width, height; /* of the ideal picture, which is larger where the lens draws its edges in */
    vec2s margin_px;   /* added on its left and top */
    float widest_ray;  /* the length of the longest ray into the frame */
    int columns, rows;
    vec2s *nodes; /* the ideal place of every few pixels; NULL for a lens that does not distort */
    GLuint texture;
} gn_lens;

enum { GN_LENS_STEP_PX = 8 }; /* between the nodes */

/* It needs no freeing. */
gn_lens gn_lens_undistorted(int width, int height);

/* An undistorted camera may change its focal length afterwards. */
bool gn_lens_init(gn_lens *lens, const gn_camera *camera, gn_error *error);
void gn_lens_free(gn_lens *lens);

/* The ideal place of a node's pixel. There are nodes up to the first beyond the frame. */
static inline vec2s gn_lens_node(const gn_lens *lens, int column, int row) {
    return lens->nodes ? lens->nodes[row * lens->columns + column]
                       : gn_vec2(GN_LENS_STEP_PX * (float)column + 0.5f, GN_LENS_STEP_PX * (float)row + 0.5f);
}

/* Sets the map's uniforms in shaders/composite/encode.frag. */
void gn_lens_use_map(const gn_lens *lens, GLuint program, int unit);

/* Into the ideal picture, top row first. That mirrors GL's usual view, so front faces wind clockwise. */
mat4s gn_lens_clip_from_camera(const gn_lens *lens, const gn_camera *camera);

/* The ideal pixels that a mesh can touch, filtering included. */
gn_rect gn_lens_ideal_rect(const gn_lens *lens, mat4s clip_from_mesh, const gn_mesh *mesh);

/* The frame's pixels that the unit square in x and y can touch. */
gn_rect gn_lens_square_rect(const gn_lens *lens, const gn_camera *camera, mat4s camera_from_square);

/* The frame's pixels that show a part of the ideal picture. */
gn_rect gn_lens_frame_rect(const gn_lens *lens, gn_rect ideal);
