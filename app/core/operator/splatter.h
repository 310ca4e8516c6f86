/* Draws Gaussians into pictures by adding them, and finds the slopes of a loss on the result. A picture is
 * held in tiles of 4 x 4 pixels, each of which is one vector, and a Gaussian visits only the tiles under its
 * ellipse. Pixel centres lie on whole coordinates. Threads may share a canvas. */
#pragma once

#include "core/operator/planar.h"

enum { GN_TILE_SIDE = 4, GN_TILE_PIXELS = GN_TILE_SIDE * GN_TILE_SIDE };

/* Its first and last pixels; empty while they are in the wrong order. */
typedef struct {
    int left, top, right, bottom;
} gn_region;

static inline gn_region gn_region_with(gn_region box, int x, int y) {
    return (gn_region){gn_min(box.left, x), gn_min(box.top, y), gn_max(box.right, x), gn_max(box.bottom, y)};
}

/* The shape of pictures, and the region of each pixel. Regions are counted from 1, and 0 is in none. A
 * picture is an array of `size` floats for each channel, in gn_canvas_index's order. */
typedef struct {
    int width, height, tiles_across, size;
    int32_t *region_of;
    int region_count;
    gn_region *regions; /* by their numbers */
    float sigmas;       /* how far a Gaussian is drawn, at least; it starts as GN_CULLING_SIGMAS */
} gn_canvas;

/* It starts with no pixel in any region. Free it whether or not this succeeds. */
bool gn_canvas_init(gn_canvas *canvas, int width, int height, int region_count, gn_error *error);
void gn_canvas_free(gn_canvas *canvas);

static inline int gn_canvas_index(const gn_canvas *canvas, int x, int y) {
    return (y / GN_TILE_SIDE * canvas->tiles_across + x / GN_TILE_SIDE) * GN_TILE_PIXELS +
           y % GN_TILE_SIDE * GN_TILE_SIDE + x % GN_TILE_SIDE;
}

vec2s gn_canvas_place(const gn_canvas *canvas, int index);

void gn_canvas_assign(gn_canvas *canvas, int x, int y, int region);

/* A picture has 1 or 3 channels. With 1, only the first of a weight's is used. */
void gn_splat_draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture);

/* The slopes of half the sum of a picture's squares along the fields of a splat that is in it, as
 * gn_planar_pull_back takes them. `misfit` gets the mean of those squares under the splat. */
gn_splat gn_splat_slopes(const gn_canvas *canvas, const gn_splat *splat, int channels, const float *picture,
                         float *misfit);
