#include "core/operator/splatter.h"

#include <stdlib.h>

#include "core/vectorised.h"

bool gn_canvas_init(gn_canvas *canvas, int width, int height, int region_count, gn_error *error) {
    int across = (width + GN_TILE_SIDE - 1) / GN_TILE_SIDE, down = (height + GN_TILE_SIDE - 1) / GN_TILE_SIDE,
        size = across * down * GN_TILE_PIXELS;
    *canvas = (gn_canvas){width,
                          height,
                          across,
                          size,
                          gn_alloc((size_t)size, sizeof(int32_t), error),
                          region_count,
                          gn_alloc((size_t)region_count + 1, sizeof(gn_region), error),
                          GN_CULLING_SIGMAS};
    for (int i = 0; canvas->regions && i <= region_count; i++)
        canvas->regions[i] = (gn_region){width, height, -1, -1};
    return canvas->region_of && canvas->regions;
}

void gn_canvas_free(gn_canvas *canvas) {
    free(canvas->region_of);
    free(canvas->regions);
    *canvas = (gn_canvas){0};
}

vec2s gn_canvas_place(const gn_canvas *canvas, int index) {
    int tile = index / GN_TILE_PIXELS, x = tile % canvas->tiles_across * GN_TILE_SIDE + index % GN_TILE_SIDE,
        y = tile / canvas->tiles_across * GN_TILE_SIDE + index % GN_TILE_PIXELS / GN_TILE_SIDE;
    return gn_vec2((float)x, (float)y);
}

void gn_canvas_assign(gn_canvas *canvas, int x, int y, int region) {
    canvas->region_of[gn_canvas_index(canvas, x, y)] = region;
    canvas->regions[region] = gn_region_with(canvas->regions[region], x, y);
}

/* These are never compared or passed by value: without AVX-512, GCC would do that a lane at a time. */
typedef float tile __attribute__((vector_size(GN_TILE_PIXELS * sizeof(float)), aligned(4), may_alias));
typedef int32_t tile_bits __attribute__((vector_size(sizeof(tile)), aligned(4), may_alias));

/* Walks over the tiles under a splat. */
typedef struct {
    const gn_canvas *canvas;
    const gn_splat *splat;
    gn_region box;
    float xx, xy, yy; /* the inverse of its covariance */
    float peak;       /* of its density */
    float slant, half_width;
    int row, last_row, column, last_column;

    int index;         /* of the tile's first pixel */
    tile dx, dy, bell; /* from the mean; and the density over its peak, or 0 in another region */
} walk;

/* NaN gives the lower bound. */
GN_INLINED int tile_at(float place, int low, int high) {
    return (place > (float)low ? place < (float)high ? (int)place : high : low) / GN_TILE_SIDE;
}

GN_INLINED bool begin(const gn_canvas *canvas, const gn_splat *splat, walk *at) {
    float determinant = splat->xx * splat->yy - splat->xy * splat->xy,
          reach = canvas->sigmas * sqrtf(splat->yy);
    gn_region box = canvas->regions[splat->region];
    if (!(determinant > 1e-12f && splat->mean.y + reach >= (float)box.top &&
          splat->mean.y - reach <= (float)box.bottom))
        return false;
    at->canvas = canvas;
    at->splat = splat;
    at->box = box;
    at->xx = splat->yy / determinant;
    at->xy = -splat->xy / determinant;
    at->yy = splat->xx / determinant;
    at->peak = gn_splat_peak(splat);
    at->slant = splat->xy / splat->yy;
    at->half_width = sqrtf(determinant) / splat->yy;
    at->row = tile_at(splat->mean.y - reach + 1, box.top, box.bottom) - 1;
    at->last_row = tile_at(splat->mean.y + reach, box.top, box.bottom);
    at->column = at->last_column = 0;
    return box.left <= box.right;
}

GN_INLINED void begin_row(walk *at) {
    const gn_splat *splat = at->splat;
    const float half = (GN_TILE_SIDE - 1) / 2.0f;
    float middle = (float)(at->row * GN_TILE_SIDE) + half - splat->mean.y,
          nearest = glm_max(fabsf(middle) - half, 0), centre = splat->mean.x + at->slant * middle,
          reach =
              half * fabsf(at->slant) +
              at->half_width *
                  sqrtf(glm_max(at->canvas->sigmas * at->canvas->sigmas * splat->yy - nearest * nearest, 0));
    at->column = tile_at(centre - reach + 1, at->box.left, at->box.right);
    at->last_column = tile_at(centre + reach, at->box.left, at->box.right);
}

GN_INLINED bool next(walk *at) {
    static const tile ACROSS = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3},
                      DOWN = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    for (at->column++; at->column > at->last_column; begin_row(at))
        if (++at->row > at->last_row)
            return false;
    at->index = (at->row * at->canvas->tiles_across + at->column) * GN_TILE_PIXELS;
    at->dx = ACROSS + ((float)(at->column * GN_TILE_SIDE) - at->splat->mean.x);
    at->dy = DOWN + ((float)(at->row * GN_TILE_SIDE) - at->splat->mean.y);

    /* This is gn_decay. */
    const float scale = GLM_LOG2Ef / 2, faintest = 40;
    tile power = (scale * at->xx * at->dx + 2 * scale * at->xy * at->dy) * at->dx +
                 scale * at->yy * at->dy * at->dy,
         rounded = power + GN_ROUNDER, rest = rounded - GN_ROUNDER - power,
         fraction = GN_EXP2_NEAR_ZERO(rest);
    tile_bits in_region =
                  ((*(const tile_bits *)(at->canvas->region_of + at->index) ^ at->splat->region) - 1) >> 31,
              in_sight = (tile_bits)(power - faintest) >> 31;
    at->bell = (tile)(((tile_bits)fraction & in_region & in_sight) -
                      (((tile_bits)rounded & 63 & in_region & in_sight) << 23));
    return true;
}

GN_INLINED void draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture) {
    const gn_splat own = *splat; /* the picture might alias the original */
    const gn_canvas shape = *canvas;
    walk at;
    if (!begin(&shape, &own, &at))
        return;
    while (next(&at))
        for (int c = 0; c < channels; c++)
            *(tile *)(picture + c * shape.size + at.index) += at.peak * own.weight.raw[c] * at.bell;
}

GN_VECTORISED static void draw_either(const gn_canvas *canvas, const gn_splat *splat, int channels,
                                      float *picture) {
    if (channels == 1)
        draw(canvas, splat, 1, picture);
    else
        draw(canvas, splat, 3, picture);
}

void gn_splat_draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture) {
    draw_either(canvas, splat, channels, picture);
}

GN_INLINED float total(const tile *values) {
    typedef float quarter __attribute__((vector_size(sizeof(tile) / 4), aligned(4), may_alias));
    const quarter *rows = (const quarter *)values, sum = (rows[0] + rows[1]) + (rows[2] + rows[3]);
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* With e the offset from the mean times the inverse covariance Q, the density's slopes are itself times e
 * along the mean, and times (e e^T - Q) / 2 along the covariance. */
GN_INLINED gn_splat slopes_of(const gn_canvas *canvas, const gn_splat *splat, int channels,
                              const float *picture, float *misfit) {
    tile under[3] = {{0}}, x = {0}, y = {0}, xx = {0}, xy = {0}, yy = {0}, squares = {0};
    gn_splat slopes = {0};
    walk at;
    *misfit = 0;
    if (!begin(canvas, splat, &at))
        return slopes;
    while (next(&at)) {
        tile weighted = {0}, ex = at.xx * at.dx + at.xy * at.dy, ey = at.xy * at.dx + at.yy * at.dy;
        for (int c = 0; c < channels; c++) {
            tile value = *(const tile *)(picture + c * canvas->size + at.index), seen = value * at.bell;
            under[c] += seen;
            squares += seen * value;
            weighted += splat->weight.raw[c] * seen;
        }
        x += weighted * ex;
        y += weighted * ey;
        xx += weighted * ex * ex;
        xy += weighted * ex * ey;
        yy += weighted * ey * ey;
    }
    for (int c = 0; c < channels; c++)
        slopes.weight.raw[c] = at.peak * total(&under[c]);
    float by_scale = glms_vec3_dot(slopes.weight, splat->weight);
    slopes.mean = gn_vec2(at.peak * total(&x), at.peak * total(&y));
    slopes.xx = (at.peak * total(&xx) - by_scale * at.xx) / 2;
    slopes.xy = (at.peak * total(&xy) - by_scale * at.xy) / 2;
    slopes.yy = (at.peak * total(&yy) - by_scale * at.yy) / 2;
    *misfit = at.peak * total(&squares);
    return slopes;
}

GN_VECTORISED static void slopes_of_either(const gn_canvas *canvas, const gn_splat *splat, int channels,
                                           const float *picture, float *misfit, gn_splat *slopes) {
    *slopes = channels == 1 ? slopes_of(canvas, splat, 1, picture, misfit)
                            : slopes_of(canvas, splat, 3, picture, misfit);
}

gn_splat gn_splat_slopes(const gn_canvas *canvas, const gn_splat *splat, int channels, const float *picture,
                         float *misfit) {
    gn_splat slopes;
    slopes_of_either(canvas, splat, channels, picture, misfit, &slopes);
    return slopes;
}
