#include "core/operator/splatter.h"

#include <stdlib.h>

#include "core/vectorised.h"

bool gn_canvas_init(gn_canvas *canvas, int width, int height, int region_count, gn_error *error) {
    int across = (width + GN_TILE_SIDE - 1) / GN_TILE_SIDE, down = (height + GN_TILE_SIDE - 1) / GN_TILE_SIDE,
        size = across * down * GN_TILE_PIXELS;
    *canvas = (gn_canvas){.width = width,
                          .height = height,
                          .tiles_across = across,
                          .size = size,
                          .region_of = gn_alloc((size_t)size, sizeof(int32_t), error),
                          .region_count = region_count,
                          .regions = gn_alloc((size_t)region_count + 1, sizeof(gn_region), error),
                          .sigmas = GN_CULLING_SIGMAS};
    for (int i = 0; canvas->regions && i <= region_count; i++)
        canvas->regions[i] = (gn_region){width, height, -1, -1};
    return canvas->region_of && canvas->regions;
}

void gn_canvas_free(gn_canvas *canvas) {
    free(canvas->region_of);
    free(canvas->regions);
    *canvas = (gn_canvas){0};
}

vec2s gn_canvas_position(const gn_canvas *canvas, int index) {
    int tile = index / GN_TILE_PIXELS, x = tile % canvas->tiles_across * GN_TILE_SIDE + index % GN_TILE_SIDE,
        y = tile / canvas->tiles_across * GN_TILE_SIDE + index % GN_TILE_PIXELS / GN_TILE_SIDE;
    return gn_vec2((float)x, (float)y);
}

void gn_canvas_assign(gn_canvas *canvas, int x, int y, int region) {
    canvas->region_of[gn_canvas_index(canvas, x, y)] = region;
    canvas->regions[region] = gn_region_with(canvas->regions[region], x, y);
}

/* Tiles are never compared or passed by value: without AVX-512, GCC would do either a lane at a time. */
typedef float tile __attribute__((vector_size(GN_TILE_PIXELS * sizeof(float)), aligned(4), may_alias));
typedef int32_t tile_bits __attribute__((vector_size(sizeof(tile)), aligned(4), may_alias));

/* An iterator over the tiles under a splat. */
typedef struct {
    const gn_canvas *canvas;
    const gn_splat *splat;
    gn_region box;
    float xx, xy, yy; /* Inverse of the splat's covariance. */
    float peak;       /* Density at the splat's mean. */
    float slant, half_width;
    int row, last_row, column, last_column;
    int index; /* Index of the current tile's first pixel. */
    /* Each pixel's offset from the mean, and its density over the peak, which is 0 in another region. */
    tile dx, dy, falloff;
} tile_iterator;

/* Returns the tile that holds a coordinate, clamped to the pixels `low` to `high`. NaN gives `low`. */
GN_INLINED int tile_at(float coordinate, int low, int high) {
    return (coordinate > (float)low ? coordinate < (float)high ? (int)coordinate : high : low) / GN_TILE_SIDE;
}

GN_INLINED bool begin(const gn_canvas *canvas, const gn_splat *splat, tile_iterator *at) {
    float determinant = splat->xx * splat->yy - splat->xy * splat->xy,
          radius = canvas->sigmas * sqrtf(splat->yy);
    gn_region box = canvas->regions[splat->region];
    if (!(determinant > 1e-12f && splat->mean.y + radius >= (float)box.top &&
          splat->mean.y - radius <= (float)box.bottom))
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
    at->row = tile_at(splat->mean.y - radius + 1, box.top, box.bottom) - 1;
    at->last_row = tile_at(splat->mean.y + radius, box.top, box.bottom);
    at->column = at->last_column = 0;
    return box.left <= box.right;
}

GN_INLINED void begin_row(tile_iterator *at) {
    const gn_splat *splat = at->splat;
    const float half = (GN_TILE_SIDE - 1) / 2.0f;
    float middle = (float)(at->row * GN_TILE_SIDE) + half - splat->mean.y,
          nearest = glm_max(fabsf(middle) - half, 0), centre = splat->mean.x + at->slant * middle,
          radius =
              half * fabsf(at->slant) +
              at->half_width *
                  sqrtf(glm_max(at->canvas->sigmas * at->canvas->sigmas * splat->yy - nearest * nearest, 0));
    at->column = tile_at(centre - radius + 1, at->box.left, at->box.right);
    at->last_column = tile_at(centre + radius, at->box.left, at->box.right);
}

GN_INLINED bool next(tile_iterator *at) {
    static const tile ACROSS = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3},
                      DOWN = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    for (at->column++; at->column > at->last_column; begin_row(at))
        if (++at->row > at->last_row)
            return false;
    at->index = (at->row * at->canvas->tiles_across + at->column) * GN_TILE_PIXELS;
    at->dx = ACROSS + ((float)(at->column * GN_TILE_SIDE) - at->splat->mean.x);
    at->dy = DOWN + ((float)(at->row * GN_TILE_SIDE) - at->splat->mean.y);

    /* The lines below are gn_exp_negative, for a whole tile. */
    const float scale = GLM_LOG2Ef / 2, max_power = 40;
    tile power = (scale * at->xx * at->dx + 2 * scale * at->xy * at->dy) * at->dx +
                 scale * at->yy * at->dy * at->dy,
         rounded = power + GN_ROUNDER, rest = rounded - GN_ROUNDER - power,
         fraction = GN_EXP2_NEAR_ZERO(rest);
    tile_bits in_region =
                  ((*(const tile_bits *)(at->canvas->region_of + at->index) ^ at->splat->region) - 1) >> 31,
              in_range = (tile_bits)(power - max_power) >> 31;
    at->falloff = (tile)(((tile_bits)fraction & in_region & in_range) -
                         (((tile_bits)rounded & 63 & in_region & in_range) << 23));
    return true;
}

GN_INLINED void draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture) {
    const gn_splat own = *splat; /* Copies let the compiler assume that the picture aliases neither. */
    const gn_canvas shape = *canvas;
    tile_iterator at;
    if (!begin(&shape, &own, &at))
        return;
    while (next(&at))
        for (int c = 0; c < channels; c++)
            *(tile *)(picture + c * shape.size + at.index) += at.peak * own.weight.raw[c] * at.falloff;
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

/* Let Q be the inverse covariance, and e be Q times the offset from the mean. The density's gradient is the
 * density times e for the mean, and times (e e^T - Q) / 2 for the covariance. */
GN_INLINED gn_splat gradient_of(const gn_canvas *canvas, const gn_splat *splat, int channels,
                                const float *picture, float *squared_error) {
    tile under[3] = {{0}}, x = {0}, y = {0}, xx = {0}, xy = {0}, yy = {0}, squares = {0};
    gn_splat gradient = {0};
    tile_iterator at;
    *squared_error = 0;
    if (!begin(canvas, splat, &at))
        return gradient;
    while (next(&at)) {
        tile weighted = {0}, ex = at.xx * at.dx + at.xy * at.dy, ey = at.xy * at.dx + at.yy * at.dy;
        for (int c = 0; c < channels; c++) {
            tile value = *(const tile *)(picture + c * canvas->size + at.index), seen = value * at.falloff;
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
        gradient.weight.raw[c] = at.peak * total(&under[c]);
    float scale_derivative = glms_vec3_dot(gradient.weight, splat->weight);
    gradient.mean = gn_vec2(at.peak * total(&x), at.peak * total(&y));
    gradient.xx = (at.peak * total(&xx) - scale_derivative * at.xx) / 2;
    gradient.xy = (at.peak * total(&xy) - scale_derivative * at.xy) / 2;
    gradient.yy = (at.peak * total(&yy) - scale_derivative * at.yy) / 2;
    *squared_error = at.peak * total(&squares);
    return gradient;
}

GN_VECTORISED static void gradient_of_either(const gn_canvas *canvas, const gn_splat *splat, int channels,
                                             const float *picture, float *squared_error, gn_splat *gradient) {
    *gradient = channels == 1 ? gradient_of(canvas, splat, 1, picture, squared_error)
                              : gradient_of(canvas, splat, 3, picture, squared_error);
}

gn_splat gn_splat_gradient(const gn_canvas *canvas, const gn_splat *splat, int channels, const float *picture,
                           float *squared_error) {
    gn_splat gradient;
    gradient_of_either(canvas, splat, channels, picture, squared_error, &gradient);
    return gradient;
}
