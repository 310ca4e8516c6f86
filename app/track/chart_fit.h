/* Measures a camera's tone curve, blur and sharpening from the edges of a black and white print.
 *
 * The lens mixes ink and paper in linear light, the camera then applies its curve, and last it sharpens the
 * codes. So an edge passes through every tone between ink and paper in known proportions, and an analysis by
 * synthesis of many edges tells the three steps apart. These functions keep no state. */
#pragma once

#include "camera/curve_evidence.h"
#include "camera/optics.h"
#include "track/board.h"

enum { GN_TILE_SIDE = 48, GN_TILE_PIXELS = GN_TILE_SIDE * GN_TILE_SIDE, GN_MAX_TILES = 10 };

/* A square of pixels that shows part of the print. Each array runs row by row. */
typedef struct {
    float codes[GN_TILE_PIXELS]; /* The luma, from 0 to 1. */
    float known[GN_TILE_PIXELS]; /* 1 where the pattern is known all around and the code is not clipped, else
                                    0. */
    /* The share of paper, as a perfect lens would see it, at every half pixel along each axis. */
    float paper[4 * GN_TILE_PIXELS];
} gn_chart_tile;

/* Those shares are blurred by this standard deviation in pixels, which keeps the half pixels from aliasing.
 */
#define GN_TILE_BLUR_PX 0.25f

static inline int gn_tile_paper_index(int pixel) {
    return 2 * (pixel / GN_TILE_SIDE * 2 * GN_TILE_SIDE + pixel % GN_TILE_SIDE);
}

/* A pattern of square cells, and where a picture shows it. */
typedef struct {
    int side;            /* The number of cells along each side, up to GN_TAG_CELLS + 4. */
    const bool *white;   /* Each cell's colour, row by row. The outermost cells only give context. */
    vec2s corners_px[4]; /* The pattern's corners, clockwise from that of the first cell. */
} gn_chart_pattern;

/* Cuts the tile around a pattern's middle. Returns false if that leaves the picture, or the cells are too
 * small or overexposed. */
bool gn_chart_tile_cut(const gn_image *image, const gn_chart_pattern *pattern, gn_chart_tile *tile);

/* Returns a corner of the pattern of a tag and the paper around it, in cells from the tag's top left corner.
 */
vec2s gn_tag_tile_corner(int corner);

/* These cut a tile for one of the sheet's tags, given the pixels of those corners, or a view that tells them.
 */
bool gn_chart_tile_around_tag(const gn_board *board, const gn_image *image, int id, const vec2s corners_px[4],
                              gn_chart_tile *tile);
bool gn_chart_tile_of_tag(const gn_board *board, const gn_view *view, int id, gn_chart_tile *tile);

typedef struct {
    gn_curve_evidence evidence;
    gn_sharpening sharpening;
    float blur_variance; /* The blur before sharpening, in square pixels. */
    float paper_code;    /* The paper's mean code, from 0 to 1. */
    float resampled;     /* The share of the blur that seems to have come after the curve, as in a resized
                            picture. */
    float misfit; /* The part of the residuals that repeats from tile to tile, over the print's contrast. */
} gn_chart_reading;

typedef struct {
    const gn_chart_tile *tiles; /* There are up to GN_MAX_TILES, all from one picture. */
    int count;
    /* Edges cannot tell how much light the ink has, which leaves the curve's dark end open. This is the code
     * of black plastic in shade, which closes it, or 0 if there is none. */
    float black_code;
    /* The evidence will be summed with that of this many other pictures. It is then linearised where that sum
     * should lead, and not nearer to the prior. */
    float other_pictures;
} gn_chart;

/* Tiles that a shadow or a hand crosses are left out. Returns false if too few remain, or the model does not
 * fit them. */
bool gn_fit_chart(const gn_chart *chart, gn_chart_reading *reading);
