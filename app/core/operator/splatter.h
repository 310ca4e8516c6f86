/* Draws Gaussians into pictures additively, and finds the gradient of a loss on the result. A picture is held
 * in tiles of 4 x 4 pixels, each of which is one vector, and a Gaussian visits only the tiles under its
 * ellipse. Pixel centres lie on whole coordinates. Threads may share a canvas, but each draws its own
 * picture. */
#pragma once

#include "core/operator/planar.h"

enum { GN_TILE_SIDE = 4, GN_TILE_PIXELS = GN_TILE_SIDE * GN_TILE_SIDE };

/* A region's bounding box, with inclusive limits. It is empty while left > right. */
typedef struct {
    int left, top, right, bottom;
} gn_region;

static inline gn_region gn_region_with(gn_region box, int x, int y) {
    return (gn_region){gn_min(box.left, x), gn_min(box.top, y), gn_max(box.right, x), gn_max(box.bottom, y)};
}

/* The shape of pictures, and the region of each pixel. Regions are counted from 1, and 0 is in none. A
 * picture is an array of `size` floats for each channel, in gn_canvas_index's order. */
typedef struct {
    int width, height, tiles_across, size; /* Size in pixels, tiles in a row, and floats in one channel. */
    int32_t *region_of;                    /* Region of each pixel, in gn_canvas_index's order. */
    int region_count;
    gn_region *regions; /* Bounding box of each region, indexed by its number. */
    float sigmas; /* Radius out to which a Gaussian is drawn at least. The default is GN_CULLING_SIGMAS. */
    /* With 1, only every other row of tiles is visited, from `first_row` on. The default is 0. */
    int skipped_rows, first_row;
} gn_canvas;

/* Allocates a canvas with no pixel in any region. The caller frees it even after failure. */
bool gn_canvas_init(gn_canvas *canvas, int width, int height, int region_count, gn_error *error);
void gn_canvas_free(gn_canvas *canvas);

static inline int gn_canvas_index(const gn_canvas *canvas, int x, int y) {
    return (y / GN_TILE_SIDE * canvas->tiles_across + x / GN_TILE_SIDE) * GN_TILE_PIXELS +
           y % GN_TILE_SIDE * GN_TILE_SIDE + x % GN_TILE_SIDE;
}

/* Inverts gn_canvas_index. */
vec2s gn_canvas_position(const gn_canvas *canvas, int index);

/* Puts a pixel into a region, and grows the region's bounding box. */
void gn_canvas_assign(gn_canvas *canvas, int x, int y, int region);

/* Adds a splat to the pixels of its region. A picture has 1 or 3 channels; with 1, only the weight's first
 * channel is used. */
void gn_splat_draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture);

/* Returns the gradient of half the picture's sum of squares with respect to the fields of a splat that was
 * drawn into it, as gn_planar_backpropagate takes it. `squared_error` gets the mean of the squares, weighted
 * by the splat's density. */
gn_splat gn_splat_gradient(const gn_canvas *canvas, const gn_splat *splat, int channels, const float *picture,
                           float *squared_error);
