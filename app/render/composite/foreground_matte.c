#include "render/composite/foreground_matte.h"

#include <stdlib.h>
#include <string.h>

#include "core/vectorised.h"

enum { REACH = 2, SPAN = 2 * REACH + 1, RUN = 16 };

/* Colours that differ by less than about this many codes leave a pixel to the cells' outline. */
static const float NOISE_CODES = 5;
static const float CELLS_SHARE = 0.15f; /* That outline always has this much say. */

/* The matte goes from clear to solid between these estimates. They lie below a half, since an object that is
 * drawn over a finger shows more than a sliver of desk beside it. */
static const float CLEAR = 0.15f, SOLID = 0.6f;

/* A real shadow keeps off a virtual one from the first shade on, and by the given share at the second. A
 * faint one is mostly blocked sky, which leaves the lamps to be blocked. */
static const float FAINT_SHADE = 0.85f, DEEP_SHADE = 0.3f, KEPT_OFF = 0.75f;

bool gn_foreground_matte_init(gn_foreground_matte *matte, int width, int height, gn_error *error) {
    *matte = (gn_foreground_matte){.width = width, .height = height};
    return (matte->pixels = gn_alloc((size_t)width * (size_t)height, sizeof *matte->pixels, error)) &&
           (matte->estimates = gn_alloc((size_t)width + 2, (size_t)height + 2, error));
}

void gn_foreground_matte_free(gn_foreground_matte *matte) {
    glDeleteTextures(1, &matte->texture);
    free(matte->pixels);
    free(matte->estimates);
    *matte = (gn_foreground_matte){0};
}

/* The last cells take in the pixels that are left over. */
static gn_rect pixels_of(const gn_foreground *foreground, const gn_image *frame, gn_rect cells) {
    const int side = foreground->cell_px;
    return (gn_rect){side * cells.left, side * cells.top,
                     cells.right == foreground->columns ? frame->width : side * cells.right,
                     cells.bottom == foreground->rows ? frame->height : side * cells.bottom};
}

static gn_rect grown_within(const gn_foreground *foreground, gn_rect cells, int by) {
    return gn_rect_intersection(gn_rect_grown(cells, by),
                                (gn_rect){0, 0, foreground->columns, foreground->rows});
}

static int thing_at(const gn_foreground *foreground, int x, int y) {
    return foreground->things[gn_clamp(y, 0, foreground->rows - 1) * foreground->columns +
                              gn_clamp(x, 0, foreground->columns - 1)];
}

static vec3s colour_at(const gn_image *frame, int x, int y) {
    const uint8_t *pixel = gn_image_at(frame, x, y);
    return gn_vec3(pixel[0], pixel[1], pixel[2]);
}

/* The colours of the desk and of the thing near a cell. */
typedef struct {
    int counts[2];
    vec3s colours[2][SPAN * SPAN];
} samples;

/* A cell on the outline mixes both colours, so it serves only where its side has no other. */
static void gather(const gn_foreground *foreground, const gn_image *frame, int x, int y, samples *near) {
    const gn_rect around = grown_within(foreground, (gn_rect){x, y, x + 1, y + 1}, REACH);
    const int side = foreground->cell_px;
    samples mixed = {0};
    near->counts[0] = near->counts[1] = 0;
    for (int row = around.top; row < around.bottom; row++)
        for (int column = around.left; column < around.right; column++) {
            const int is_thing = thing_at(foreground, column, row) != 0,
                      neighbours =
                          !!thing_at(foreground, column - 1, row) + !!thing_at(foreground, column + 1, row) +
                          !!thing_at(foreground, column, row - 1) + !!thing_at(foreground, column, row + 1);
            samples *list = neighbours == 4 * is_thing ? near : &mixed;
            list->colours[is_thing][list->counts[is_thing]++] =
                colour_at(frame, side * column + side / 2, side * row + side / 2);
        }
    for (int k = 0; k < 2; k++)
        if (!near->counts[k]) {
            near->counts[k] = mixed.counts[k];
            memcpy(near->colours[k], mixed.colours[k], sizeof mixed.colours[k]);
        }
}

/* Some pixels of a cell, with the share of the thing that the cells alone give each. */
typedef struct {
    float channels[3][RUN], shares[RUN];
} run;

GN_VECTORISED static void refine(const samples *near, run *restrict pixels) {
    float nearest[2][RUN];
    for (int k = 0; k < 2; k++) {
        for (int i = 0; i < RUN; i++)
            nearest[k][i] = 1e6f;
        for (const vec3s *colour = near->colours[k]; colour < near->colours[k] + near->counts[k]; colour++)
#pragma GCC unroll 1
            for (int i = 0; i < RUN; i++) {
                /* Shading changes the brightness toward an outline, so that counts for less than the hue. */
                const float blue = pixels->channels[0][i] - colour->x,
                            green = pixels->channels[1][i] - colour->y,
                            red = pixels->channels[2][i] - colour->z;
                nearest[k][i] = glm_min(nearest[k][i],
                                        green * green + 3 * (glm_pow2(red - green) + glm_pow2(blue - green)));
            }
    }
    for (int i = 0; i < RUN; i++) {
        const float from_desk = sqrtf(nearest[0][i]), both = from_desk + sqrtf(nearest[1][i]),
                    prior = NOISE_CODES + CELLS_SHARE * both;
        pixels->shares[i] = (from_desk + prior * pixels->shares[i]) / (both + prior);
    }
}

static uint8_t *estimate_at(const gn_foreground_matte *matte, int x, int y) {
    return matte->estimates + (size_t)(y + 1) * (size_t)(matte->width + 2) + (size_t)(x + 1);
}

static uint8_t *pixel_at(const gn_foreground_matte *matte, int x, int y) {
    return matte->pixels[(size_t)y * (size_t)matte->width + (size_t)x];
}

/* Writes the labels of the nine cells around one, after a binomial blur that takes the steps out of the
 * outline. */
static void smooth_labels(const gn_foreground *foreground, int x, int y, float labels[3][3]) {
    float rows[5][3];
    for (int row = 0; row < 5; row++) {
        int is_thing[5];
        for (int column = 0; column < 5; column++)
            is_thing[column] = thing_at(foreground, x + column - 2, y + row - 2) != 0;
        for (int column = 0; column < 3; column++)
            rows[row][column] = (float)(is_thing[column] + 2 * is_thing[column + 1] + is_thing[column + 2]);
    }
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            labels[row][column] =
                (rows[row][column] + 2 * rows[row + 1][column] + rows[row + 2][column]) / 16;
}

/* Interpolates between the values of nine cells, at an offset in cells from the middle one. */
static float interpolated(float values[3][3], float x, float y) {
    const int column = x < 0 ? 0 : 2, row = y < 0 ? 0 : 2;
    const float across = glm_min(fabsf(x), 1),
                middle = values[1][1] + across * (values[1][column] - values[1][1]),
                other = values[row][1] + across * (values[row][column] - values[row][1]);
    return middle + glm_min(fabsf(y), 1) * (other - middle);
}

/* Returns the offset of a pixel's centre from its cell's, in cells. */
static float offset_in_cell(const gn_foreground *foreground, int pixel) {
    return ((float)pixel + 0.5f) / (float)foreground->cell_px - 0.5f;
}

static void estimate_outline(const gn_foreground_matte *matte, const gn_foreground *foreground,
                             const gn_image *frame, int x, int y) {
    const gn_rect cell = pixels_of(foreground, frame, (gn_rect){x, y, x + 1, y + 1});
    float labels[3][3];
    smooth_labels(foreground, x, y, labels);
    samples near;
    gather(foreground, frame, x, y, &near);
    run pixels = {0};
    uint8_t *places[RUN];
    int count = 0;
    for (int row = cell.top; row < cell.bottom; row++)
        for (int column = cell.left; column < cell.right; column++) {
            for (int c = 0; c < 3; c++)
                pixels.channels[c][count] = gn_image_at(frame, column, row)[c];
            /* The share rises across an outline as steeply as it would without the labels' blur. */
            pixels.shares[count] =
                glm_clamp_zo(2 * interpolated(labels, offset_in_cell(foreground, column - cell.left),
                                              offset_in_cell(foreground, row - cell.top)) -
                             0.5f);
            places[count++] = estimate_at(matte, column, row);
            if (count < RUN && (row < cell.bottom - 1 || column < cell.right - 1))
                continue;
            refine(&near, &pixels);
            for (int i = 0; i < count; i++)
                *places[i] = (uint8_t)(UINT8_MAX * pixels.shares[i] + 0.5f);
            count = 0;
        }
}

/* An outline's cell takes the index of its own thing, or else of a neighbour's. */
static void estimate_cell(const gn_foreground_matte *matte, const gn_foreground *foreground,
                          const gn_image *frame, int x, int y) {
    int count = 0, thing = thing_at(foreground, x, y);
    for (int row = y - 1; row <= y + 1; row++)
        for (int column = x - 1; column <= x + 1; column++) {
            const int there = thing_at(foreground, column, row);
            count += there != 0;
            thing = thing ? thing : there;
        }
    if (!count)
        return;
    const gn_rect cell = pixels_of(foreground, frame, (gn_rect){x, y, x + 1, y + 1});
    for (int row = cell.top; row < cell.bottom; row++) {
        memset(estimate_at(matte, cell.left, row), UINT8_MAX, (size_t)(cell.right - cell.left));
        for (int column = cell.left; thing > 1 && column < cell.right; column++)
            pixel_at(matte, column, row)[1] = (uint8_t)(thing - 1);
    }
    if (count < 9)
        estimate_outline(matte, foreground, frame, x, y);
}

/* `shares` holds the matte's code for each shade. */
static void add_shadow_cell(const gn_foreground *foreground, const gn_image *frame, const uint8_t *shares,
                            int x, int y, gn_matte *desk) {
    float around[3][3];
    int any = 0;
    for (int i = 0; i < 9; i++) {
        const uint8_t share =
            shares[foreground->shade[gn_clamp(y + i / 3 - 1, 0, foreground->rows - 1) * foreground->columns +
                                     gn_clamp(x + i % 3 - 1, 0, foreground->columns - 1)]];
        around[i / 3][i % 3] = share;
        any |= share;
    }
    const gn_rect cell = pixels_of(foreground, frame, (gn_rect){x, y, x + 1, y + 1});
    for (int row = cell.top; any && row < cell.bottom; row++)
        for (int column = cell.left; column < cell.right; column++)
            *gn_matte_at(desk, column, row) =
                (uint8_t)interpolated(around, offset_in_cell(foreground, column - cell.left),
                                      offset_in_cell(foreground, row - cell.top));
}

static void add_shadows(const gn_foreground *foreground, const gn_image *frame, gn_matte *desk) {
    const gn_rect cells = grown_within(foreground, foreground->shadow_bounds, 1);
    uint8_t shares[GN_UNSHADED + 1];
    for (int shade = 0; shade <= GN_UNSHADED; shade++)
        shares[shade] =
            (uint8_t)(UINT8_MAX * KEPT_OFF *
                      glm_smoothstep(0, FAINT_SHADE - DEEP_SHADE, FAINT_SHADE - (float)shade / GN_UNSHADED));
    for (int y = cells.top; y < cells.bottom; y++)
        for (int x = cells.left; x < cells.right; x++)
            add_shadow_cell(foreground, frame, shares, x, y, desk);
    desk->bounds = gn_rect_union(desk->bounds, pixels_of(foreground, frame, cells));
}

/* Averages each estimate with its eight neighbours, which calms the noise along an outline. */
GN_VECTORISED static void finish_row(const uint8_t *restrict estimates, ptrdiff_t stride, int count,
                                     uint8_t *restrict pixels, uint8_t *restrict covered) {
    for (ptrdiff_t i = 0; i < count; i++) {
        int sum = 0;
        for (int y = -1; y <= 1; y++)
            for (int x = -1; x <= 1; x++)
                sum += estimates[i + y * stride + x];
        const int share =
            gn_clamp((int)(((float)sum / 9 - UINT8_MAX * CLEAR) / (SOLID - CLEAR)), 0, UINT8_MAX);
        pixels[2 * i] = (uint8_t)share;
        covered[i] = (uint8_t)gn_max(covered[i], share);
    }
}

void gn_foreground_matte_draw(gn_foreground_matte *matte, const gn_foreground *foreground,
                              const gn_image *frame, gn_matte *desk) {
    const gn_rect cells = grown_within(foreground, foreground->bounds, 1),
                  rect = pixels_of(foreground, frame, cells), old = matte->bounds;
    for (int y = old.top; y < old.bottom; y++) {
        memset(pixel_at(matte, old.left, y), 0, (size_t)(old.right - old.left) * sizeof *matte->pixels);
        memset(estimate_at(matte, old.left, y), 0, (size_t)(old.right - old.left));
    }
    matte->bounds = rect;
    for (int y = cells.top; y < cells.bottom; y++)
        for (int x = cells.left; x < cells.right; x++)
            estimate_cell(matte, foreground, frame, x, y);
    add_shadows(foreground, frame, desk);
    for (int y = rect.top; y < rect.bottom; y++)
        finish_row(estimate_at(matte, rect.left, y), matte->width + 2, rect.right - rect.left,
                   pixel_at(matte, rect.left, y), gn_matte_at(desk, rect.left, y));
    desk->bounds = gn_rect_union(desk->bounds, rect);
}

bool gn_foreground_matte_upload(gn_foreground_matte *matte, gn_rect rect) {
    if (!gn_rects_overlap(rect, matte->bounds))
        return false;
    if (!matte->texture)
        matte->texture = gn_gl_texture_2d(GL_RG8, matte->width, matte->height);
    gn_gl_bind_texture(0, GL_TEXTURE_2D, matte->texture);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 2);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, matte->width);
    glTexSubImage2D(GL_TEXTURE_2D, 0, rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top,
                    GL_RG, GL_UNSIGNED_BYTE, pixel_at(matte, rect.left, rect.top));
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 4);
    return true;
}
