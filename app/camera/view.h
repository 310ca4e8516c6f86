/* A view: a frame's picture with the response, intrinsics and pose that are needed to measure the scene in
 * it. Threads may share a view for as long as its picture and response stay unchanged. */
#pragma once

#include "camera/camera.h"
#include "camera/response.h"
#include "core/geometry/raycast.h"
#include "core/image.h"
#include "core/math/pose.h"

typedef struct {
    const gn_image *image;       /* Borrowed picture. */
    const gn_response *response; /* Borrowed response that decodes the picture. */
    gn_camera camera;
    gn_pose camera_from_board;
} gn_view;

/* A view that owns copies of its picture and response, so that another thread can use it after the frame is
 * gone. A zeroed one is empty. `view` points into the struct, so do not move it. The owner frees `image` with
 * gn_image_free. */
typedef struct {
    gn_view view;
    gn_image image;
    gn_response response;
} gn_kept_view;

/* Copies a view into `kept`, and reuses its pixels if the size is unchanged. */
bool gn_view_keep(const gn_view *view, gn_kept_view *kept, gn_error *error);

/* The least cosine between a surface's normal and the direction to the camera at which the surface is worth
 * measuring. A surface seen more nearly edge-on is mostly blur. */
#define GN_MIN_FACING 0.2f

/* Returns whether gn_view_colour and gn_view_grey can read at this position. */
static inline bool gn_view_contains(const gn_view *view, vec2s pixel) {
    return pixel.x > 0 && pixel.y > 0 && pixel.x < (float)(view->image->width - 1) &&
           pixel.y < (float)(view->image->height - 1);
}

/* Projects a point of the board frame. Returns false unless it falls where the picture can be read. */
bool gn_view_project(const gn_view *view, vec3s board_mm, vec2s *pixel);

/* Returns where a point of the board frame falls, even outside the picture. One that has no pixel at all
 * gives the principal point. */
vec2s gn_view_nearest_pixel(const gn_view *view, vec3s board_mm);

/* Returns the ray through a pixel, in the board frame, with a unit direction. */
gn_ray gn_view_ray(const gn_view *view, vec2s pixel);

/* Returns the linear RGB at a position, interpolated bilinearly after decoding. There is no bounds check: the
 * position must have passed gn_view_project or gn_view_contains. */
vec3s gn_view_colour(const gn_view *view, vec2s pixel);

/* Returns the linear light of a surface that is known to be grey, at a third of gn_view_colour's cost. */
float gn_view_grey(const gn_view *view, vec2s pixel);

/* Returns the sum of gn_view_grey over the `steps` - 1 inner points that divide a segment into equal
 * steps. */
float gn_view_grey_sum(const gn_view *view, vec2s from_px, vec2s to_px, int steps);
