/* A frame together with all that is needed to measure the scene in it. */
#pragma once

#include "camera/camera.h"
#include "camera/response.h"
#include "core/geometry/raycast.h"
#include "core/image.h"
#include "core/math/pose.h"

typedef struct {
    const gn_image *image;       /* borrowed */
    const gn_response *response; /* borrowed */
    gn_camera camera;
    gn_pose camera_from_board;
} gn_view;

/* A view that owns its picture and response, for another thread. Zeroed, it is empty; free its image. */
typedef struct {
    gn_view view;
    gn_image image;
    gn_response response;
} gn_kept_view;

bool gn_view_keep(const gn_view *view, gn_kept_view *kept, gn_error *error);

#define GN_MIN_FACING 0.2f /* cosine; a surface seen more edge-on is mostly blur */

/* Whether gn_view_colour and gn_view_grey can read this pixel. */
static inline bool gn_view_holds(const gn_view *view, vec2s pixel) {
    return pixel.x > 0 && pixel.y > 0 && pixel.x < (float)(view->image->width - 1) &&
           pixel.y < (float)(view->image->height - 1);
}

/* Returns false unless the point falls inside the picture. */
bool gn_view_project(const gn_view *view, vec3s board_mm, vec2s *pixel);

/* The ray through a pixel, in the board frame. */
gn_ray gn_view_ray(const gn_view *view, vec2s pixel);

/* Linear light at a pixel that gn_view_project gave, interpolated after decoding. */
vec3s gn_view_colour(const gn_view *view, vec2s pixel);

/* The same for surfaces known to be grey, at a third of the cost. */
float gn_view_grey(const gn_view *view, vec2s pixel);

/* Over the points that divide a segment into so many steps, without its ends. */
float gn_view_grey_sum(const gn_view *view, vec2s from_px, vec2s to_px, int steps);
