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
typedef uint32_t tile_word __attribute__((vector_size(sizeof(tile)), aligned(4), may_alias));
typedef int32_t tile_bits __attribute__((vector_size(sizeof(tile)), aligned(4), may_alias));

/* So many rows of tiles are outlined at once, as one vector. */
enum { BAND_ROWS = 16 };

/* A splat, as the loops over its tiles need it. */
typedef struct {
    gn_region box;
    vec2s mean;
    int32_t region;
    float xx, xy, yy; /* Inverse of the splat's covariance. */
    float peak;       /* Density at the splat's mean. */
    float slant, half_width, reach2;
    int first_row, last_row, row_step;
} footprint;

/* Returns the tile that holds a coordinate, clamped to the pixels `low` to `high`. NaN gives `low`. */
GN_INLINED int tile_at(float coordinate, int low, int high) {
    const float above = gn_select(coordinate > (float)low, coordinate, (float)low);
    return (int)(gn_select(above < (float)high, above, (float)high) * (1.0f / GN_TILE_SIDE));
}

GN_INLINED bool find_footprint(const gn_canvas *canvas, const gn_splat *splat, footprint *print) {
    const float determinant = splat->xx * splat->yy - splat->xy * splat->xy,
                radius = canvas->sigmas * sqrtf(splat->yy);
    const gn_region box = canvas->regions[splat->region];
    if (!(determinant > 1e-12f && splat->mean.y + radius >= (float)box.top &&
          splat->mean.y - radius <= (float)box.bottom && box.left <= box.right))
        return false;
    const int top = tile_at(splat->mean.y - radius + 1, box.top, box.bottom);
    const float root = sqrtf(determinant), per_determinant = 1 / determinant, per_yy = 1 / splat->yy;
    *print = (footprint){.box = box,
                         .mean = splat->mean,
                         .region = splat->region,
                         .xx = splat->yy * per_determinant,
                         .xy = -splat->xy * per_determinant,
                         .yy = splat->xx * per_determinant,
                         .peak = GN_UNIT_VARIANCE / root,
                         .slant = splat->xy * per_yy,
                         .half_width = root * per_yy,
                         .reach2 = radius * radius,
                         .first_row = top + ((canvas->first_row - top) & canvas->skipped_rows),
                         .last_row = tile_at(splat->mean.y + radius, box.top, box.bottom),
                         .row_step = canvas->skipped_rows + 1};
    return print->first_row <= print->last_row;
}

/* The first and the last tile under the ellipse, in each of some rows. */
typedef struct {
    int first[BAND_ROWS], last[BAND_ROWS];
} band;

GN_INLINED void outline(const footprint *print, int first_row, band *rows) {
    const float half = (GN_TILE_SIDE - 1) / 2.0f;
#pragma GCC unroll 1
    for (int i = 0; i < BAND_ROWS; i++) {
        const float middle = (float)((first_row + i * print->row_step) * GN_TILE_SIDE) + half - print->mean.y,
                    gap = fabsf(middle) - half, left2 = print->reach2 - gn_select(gap > 0, gap * gap, 0),
                    centre = print->mean.x + print->slant * middle,
                    radius = half * fabsf(print->slant) +
                             print->half_width * sqrtf(gn_select(left2 > 0, left2, 0));
        rows->first[i] = tile_at(centre - radius + 1, print->box.left, print->box.right);
        rows->last[i] = tile_at(centre + radius, print->box.left, print->box.right);
    }
}

/* One tile under a splat: each pixel's offset from the mean, and its density over the peak, which is 0 in
 * another region. */
typedef struct {
    int index; /* Index of the tile's first pixel. */
    tile dx, dy, falloff;
} covered_tile;

/* Calls `visit` for each tile under the splat. Everything is inlined into one nest of loops. */
GN_INLINED void for_each_tile(const gn_canvas *canvas, const footprint *print,
                              void (*visit)(void *, const covered_tile *), void *context) {
    static const tile ACROSS = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3},
                      DOWN = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    const float scale = GLM_LOG2Ef / 2, max_power = 40;
    const int32_t *region_of = canvas->region_of;
    const int tiles_across = canvas->tiles_across;
    band rows;
    for (int row = print->first_row, i = 0; row <= print->last_row;
         row += print->row_step, i = (i + 1) % BAND_ROWS) {
        if (!i)
            outline(print, row, &rows);
        covered_tile at = {.index = (row * tiles_across + rows.first[i]) * GN_TILE_PIXELS,
                           .dx = ACROSS + ((float)(rows.first[i] * GN_TILE_SIDE) - print->mean.x),
                           .dy = DOWN + ((float)(row * GN_TILE_SIDE) - print->mean.y)};
        const tile linear = 2 * scale * print->xy * at.dy, constant = scale * print->yy * at.dy * at.dy;
        for (int left = rows.last[i] - rows.first[i]; left >= 0; left--) {
            /* These lines are gn_exp_negative, for a whole tile. */
            const tile power = (scale * print->xx * at.dx + linear) * at.dx + constant,
                       rounded = power + GN_ROUNDER, rest = rounded - GN_ROUNDER - power,
                       fraction = GN_EXP2_NEAR_ZERO(rest);
            const tile_bits counts = (((*(const tile_bits *)(region_of + at.index) ^ print->region) - 1) &
                                      (tile_bits)(power - max_power)) >>
                                     31;
            at.falloff = (tile)(((tile_word)fraction - ((tile_word)rounded << 23)) & (tile_word)counts);
            visit(context, &at);
            at.index += GN_TILE_PIXELS;
            at.dx += GN_TILE_SIDE;
        }
    }
}

typedef struct {
    float *picture;
    int channels, size;
    vec3s peak;
} drawing;

GN_INLINED void draw_tile(void *context, const covered_tile *at) {
    const drawing *job = context;
    for (int c = 0; c < job->channels; c++)
        *(tile *)(job->picture + c * job->size + at->index) += job->peak.raw[c] * at->falloff;
}

GN_INLINED void draw(const gn_canvas *canvas, const gn_splat *splat, int channels, float *picture) {
    footprint print;
    if (find_footprint(canvas, splat, &print))
        for_each_tile(
            canvas, &print, draw_tile,
            &(drawing){picture, channels, canvas->size, glms_vec3_scale(splat->weight, print.peak)});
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

/* Sums of the picture under a splat. The moments are about its mean, with the channels mixed by its weight.
 */
typedef struct {
    const float *picture;
    int channels, size;
    vec3s mix;
    tile under[3], squares, x, y, xx, xy, yy;
} moments;

GN_INLINED void sum_tile(void *context, const covered_tile *at) {
    moments *sums = context;
    tile mixed = {0};
    for (int c = 0; c < sums->channels; c++) {
        const tile value = *(const tile *)(sums->picture + c * sums->size + at->index),
                   seen = value * at->falloff;
        sums->under[c] += seen;
        sums->squares += seen * value;
        if (sums->channels == 1)
            mixed = seen;
        else
            mixed += sums->mix.raw[c] * seen;
    }
    const tile x = mixed * at->dx, y = mixed * at->dy;
    sums->x += x;
    sums->y += y;
    sums->xx += x * at->dx;
    sums->xy += x * at->dy;
    sums->yy += y * at->dy;
}

/* Let Q be the inverse covariance, and d the offset from the mean. The density's gradient is the density
 * times Q d for the mean, and times (Q d d^T Q - Q) / 2 for the covariance. */
GN_INLINED gn_splat gradient_of(const gn_canvas *canvas, const gn_splat *splat, int channels,
                                const float *picture, float *squared_error) {
    moments sums = {.picture = picture, .channels = channels, .size = canvas->size, .mix = splat->weight};
    gn_splat gradient = {0};
    footprint q;
    *squared_error = 0;
    if (!find_footprint(canvas, splat, &q))
        return gradient;
    for_each_tile(canvas, &q, sum_tile, &sums);
    for (int c = 0; c < channels; c++)
        gradient.weight.raw[c] = q.peak * total(&sums.under[c]);
    const float gain = q.peak * (channels == 1 ? splat->weight.x : 1), x = gain * total(&sums.x),
                y = gain * total(&sums.y), xx = gain * total(&sums.xx), xy = gain * total(&sums.xy),
                yy = gain * total(&sums.yy), scale_derivative = glms_vec3_dot(gradient.weight, splat->weight);
    const vec2s first = gn_vec2(q.xx * xx + q.xy * xy, q.xx * xy + q.xy * yy),
                second = gn_vec2(q.xy * xx + q.yy * xy, q.xy * xy + q.yy * yy);
    gradient.mean = gn_vec2(q.xx * x + q.xy * y, q.xy * x + q.yy * y);
    gradient.xx = (first.x * q.xx + first.y * q.xy - scale_derivative * q.xx) / 2;
    gradient.xy = (first.x * q.xy + first.y * q.yy - scale_derivative * q.xy) / 2;
    gradient.yy = (second.x * q.xy + second.y * q.yy - scale_derivative * q.yy) / 2;
    *squared_error = q.peak * total(&sums.squares);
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
