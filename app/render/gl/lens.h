/* Models the camera's lens for drawing. Objects are drawn through an ideal pinhole camera, in which long
 * edges stay straight, and a map then distorts that ideal picture into the frame. Ideal pixels are in
 * OpenGL's window coordinates, with their centres on halves. Use a lens on the thread that owns the OpenGL
 * context. */
#pragma once

#include "camera/camera.h"
#include "core/geometry/mesh.h"
#include "core/rect.h"
#include "render/gl/strips.h"

/* A lens owns its nodes and its texture. */
typedef struct {
    int frame_width, frame_height;
    /* The ideal picture has this size. It is larger than the frame under barrel distortion. */
    int width, height;
    vec2s margin_px;  /* The ideal picture extends this far beyond the frame's left and top. */
    float widest_ray; /* This is the largest radius of a ray into the frame, at a depth of 1. */
    /* The map is a grid of nodes, each of which holds the ideal position of one of the frame's pixels.
     * `nodes` is NULL if the lens does not distort. */
    int columns, rows;
    vec2s *nodes;
    GLuint texture;
} gn_lens;

enum { GN_LENS_STEP_PX = 8 }; /* The nodes lie this far apart in the frame. */

/* Returns a lens that does not distort, and needs no freeing. */
gn_lens gn_lens_undistorted(int width, int height);

/* The camera is not kept. If it has no distortion, its focal length may change afterwards. */
bool gn_lens_init(gn_lens *lens, const gn_camera *camera, gn_error *error);
void gn_lens_free(gn_lens *lens);

/* Returns the ideal position of a node's pixel. The grid ends with the first node beyond the frame. */
static inline vec2s gn_lens_node(const gn_lens *lens, int column, int row) {
    return lens->nodes ? lens->nodes[row * lens->columns + column]
                       : gn_vec2(GN_LENS_STEP_PX * (float)column + 0.5f, GN_LENS_STEP_PX * (float)row + 0.5f);
}

/* Sets the map's uniforms in shaders/gl/lens.glsl. */
void gn_lens_use_map(const gn_lens *lens, GLuint program, int unit);

/* Returns the projection into the ideal picture, top row first. That mirrors OpenGL's usual view, so front
 * faces wind clockwise. */
mat4s gn_lens_clip_from_camera(const gn_lens *lens, const gn_camera *camera);

enum { GN_FILTER_MARGIN_PX = 2 }; /* This is the margin for filtering. */

/* Returns the ideal pixels around a box of clip space's x and y over w, with a margin for filtering. */
gn_rect gn_lens_clip_rect(const gn_lens *lens, gn_box box);

/* Returns the ideal pixels that a mesh can touch, with a margin for filtering. */
gn_rect gn_lens_ideal_rect(const gn_lens *lens, mat4s clip_from_mesh, const gn_mesh *mesh);

/* Widens some strips of the ideal picture to cover the same. */
bool gn_lens_cover_mesh(const gn_lens *lens, mat4s clip_from_mesh, const gn_mesh *mesh, gn_strips *strips,
                        gn_error *error);

/* Returns the frame's pixels that the unit square in x and y can touch. */
gn_rect gn_lens_square_rect(const gn_lens *lens, const gn_camera *camera, mat4s camera_from_square);

/* These return the frame's pixels that show a part of the ideal picture. Each strip starts at a node. */
gn_rect gn_lens_frame_rect(const gn_lens *lens, gn_rect ideal);
gn_strips gn_lens_frame_strips(const gn_lens *lens, const gn_strips *ideal);
