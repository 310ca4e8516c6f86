#include "light/foreground/changes.h"

#include <string.h>

#include "core/math/robust.h"

enum { TILE = 8, MIN_CHANGED_IN_TILE = 4, NOISE_STRIDE = 61, PARALLAX_STEPS = 6, STRAY_STREAKS = 4 };

/* A square of four tiles is suspect if so many of its cells are certainly new, or so many differ plainly. */
enum { SUSPECT_NOVEL_CELLS = 12, SUSPECT_CHANGED_CELLS = 40 };

static const float MIN_NOISE_CODES = 0.5f;

/* Things on the desk reach up to this share of the camera's height, and have at least this contrast. */
static const float TALLEST_SHARE = 0.45f, THING_CONTRAST = 0.15f;

/* Neighbouring residuals differ by noise alone, whatever the light does. */
static float noise_codes(const gn_cells *cells) {
    const float *seen = cells->seen[GN_BRIGHTNESS], *recalled = cells->recalled[GN_BRIGHTNESS];
    const float sigma_per_median_difference = 1.05f;
    float sizes[GN_MAX_CELLS / NOISE_STRIDE + 1];
    int count = 0;
    for (int i = 0; i + 2 < cells->columns * cells->rows; i += NOISE_STRIDE) {
        sizes[count] =
            fabsf(seen[i] - recalled[i] - seen[i + 2] + recalled[i + 2]) / fmaxf(cells->code_step[i], 1e-4f);
        count += cells->is_known[i];
    }
    return fmaxf(count ? sigma_per_median_difference * gn_trimmed_mean(sizes, count, 0.5f, 0.5f) : 0,
                 MIN_NOISE_CODES);
}

GN_VECTORISED static void measure_contrasts(gn_changes *restrict changes, const gn_cells *restrict cells,
                                            int y) {
    const int columns = cells->columns, start = y * columns, end = start + columns;
    for (int i = start; i < end; i++)
        changes->contrast[i] = gn_contrast2(gn_colour_step(cells->recalled, i + 1, i)) +
                               gn_contrast2(gn_colour_step(cells->recalled, i - 1, i)) +
                               gn_contrast2(gn_colour_step(cells->recalled, i + columns, i)) +
                               gn_contrast2(gn_colour_step(cells->recalled, i - columns, i));
    changes->contrast[start] = changes->contrast[start + 1];
    changes->contrast[end - 1] = changes->contrast[end - 2];
}

GN_VECTORISED static void measure_differences(gn_changes *restrict changes, const gn_cells *restrict cells,
                                              int start, int end) {
    for (int i = start; i < end; i++) {
        const vec3s residual = gn_residual_at(cells, i);
        const vec2s variances = gn_change_variances(changes, cells, i);
        changes->change[i] = residual.x * residual.x / variances.x +
                             (residual.y * residual.y + residual.z * residual.z) / variances.y;
    }
}

/* The cells on the picture's border take the contrast of those inside them. */
static void measure_changes(gn_changes *changes, const gn_cells *cells) {
    const ptrdiff_t columns = cells->columns, count = columns * cells->rows;
    for (int y = 1; y < cells->rows - 1; y++)
        measure_contrasts(changes, cells, y);
    memcpy(changes->contrast, changes->contrast + columns, (size_t)columns * sizeof(float));
    memcpy(changes->contrast + count - columns, changes->contrast + count - 2 * columns,
           (size_t)columns * sizeof(float));
    measure_differences(changes, cells, 0, (int)count);
}

/* Counts the places in a row at which three cells side by side differ plainly. */
GN_VECTORISED static int count_streaks(const float *change, int columns) {
    const float plain = 2 * GN_PROBABLE_CHANGE;
    int count = 0;
    for (int x = 2; x < columns; x++)
        count += (change[x - 2] > plain) & (change[x - 1] > plain) & (change[x] > plain);
    return count;
}

static int count_glanced_streaks(const gn_changes *changes, const gn_cells *cells) {
    int count = 0;
    for (ptrdiff_t y = GN_FIRST_GLANCED_ROW; y < cells->rows - 1; y += GN_GLANCE_SPACING)
        count += count_streaks(changes->change + y * cells->columns, cells->columns);
    return count;
}

bool gn_glance_finds_changes(gn_changes *changes, const gn_cells *cells) {
    for (int y = GN_FIRST_GLANCED_ROW; y < cells->rows - 1; y += GN_GLANCE_SPACING) {
        measure_contrasts(changes, cells, y);
        measure_differences(changes, cells, y * cells->columns, (y + 1) * cells->columns);
    }
    return count_glanced_streaks(changes, cells) > changes->streaks + changes->streaks / 4 + STRAY_STREAKS;
}

/* Returns how far the tallest thing in a cell has moved against the desk behind it, in cells. */
static vec2s parallax_at(const gn_cells *cells, gn_camera_step step, int x, int y) {
    const vec2s pixel = gn_cell_pixel(cells, (float)x, (float)y);
    const gn_ray ray = gn_view_ray(step.view, pixel);
    const float distance_mm = fminf(gn_distance_to_desk(ray), ray.origin.z / GN_MIN_FACING);
    const vec3s top_mm = gn_along(ray.origin, ray.direction, (1 - TALLEST_SHARE) * distance_mm),
                hid_mm = gn_along(step.last_eye_mm, glms_vec3_sub(top_mm, step.last_eye_mm),
                                  1 / (1 - TALLEST_SHARE));
    return glms_vec2_divs(glms_vec2_sub(gn_view_nearest_pixel(step.view, hid_mm), pixel),
                          (float)cells->cell_px);
}

/* Searches the memory along the epipolar line, both ways since a thing uncovers as much as it covers. The
 * cell may be a mix of its own memory and the one that is found. */
static bool is_parallax(const gn_cells *cells, vec2s parallax, int x, int y) {
    const int i = y * cells->columns + x;
    const vec3s residual = gn_residual_at(cells, i);
    const float reach = (1 + 1 / glms_vec2_norm(parallax)) / PARALLAX_STEPS;
    for (int k = -PARALLAX_STEPS; k <= PARALLAX_STEPS; k++) {
        const int column = gn_clamp(x + (int)lroundf((float)k * reach * parallax.x), 0, cells->columns - 1),
                  row = gn_clamp(y + (int)lroundf((float)k * reach * parallax.y), 0, cells->rows - 1);
        const vec3s other = gn_colour_step(cells->recalled, row * cells->columns + column, i);
        const float size = gn_contrast2(other),
                    along =
                        (size + gn_contrast2(residual) - gn_contrast2(glms_vec3_sub(residual, other))) / 2;
        if (size > THING_CONTRAST * THING_CONTRAST &&
            gn_contrast2(gn_along(residual, other, -glm_clamp(along / size, 0, 1.1f))) <
                0.08f * gn_contrast2(residual))
            return true;
    }
    return false;
}

/* Judges a change that the search has not explained. The search needs a stark change, and both ends of its
 * line. */
static gn_novelty novelty_beside_parallax(const gn_cells *cells, vec2s parallax, int x, int y) {
    if (gn_contrast2(gn_residual_at(cells, y * cells->columns + x)) < THING_CONTRAST * THING_CONTRAST)
        return GN_NOVELTY_NONE;
    for (int side = -1; side <= 1; side += 2) {
        const int column = x + side * (int)lroundf(parallax.x), row = y + side * (int)lroundf(parallax.y);
        if (column < 0 || row < 0 || column >= cells->columns || row >= cells->rows ||
            !cells->is_known[row * cells->columns + column])
            return GN_NOVELTY_DOUBTFUL;
    }
    return GN_NOVELTY_CERTAIN;
}

typedef struct {
    int changed, novel;
} tile_counts;

static tile_counts count_changes(gn_changes *changes, const gn_cells *cells, gn_camera_step step,
                                 gn_rect tile) {
    const float least_parallax = 0.1f;
    vec2s parallax = gn_vec2(NAN, NAN);
    tile_counts counts = {0};
    for (int y = tile.top; y < tile.bottom; y++)
        for (int x = tile.left; x < tile.right; x++) {
            const int i = y * cells->columns + x;
            if (changes->change[i] < GN_PROBABLE_CHANGE)
                continue;
            if (isnan(parallax.x))
                parallax = parallax_at(cells, step, x, y);
            const float length = glms_vec2_norm(parallax);
            const bool may_be_parallax = length > least_parallax && length < (float)cells->columns;
            if ((changes->is_parallax[i] = may_be_parallax && is_parallax(cells, parallax, x, y))) {
                changes->novelty[i] = GN_NOVELTY_DOUBTFUL;
            } else if (changes->change[i] > 2 * GN_PROBABLE_CHANGE) {
                changes->novelty[i] =
                    may_be_parallax ? novelty_beside_parallax(cells, parallax, x, y) : GN_NOVELTY_CERTAIN;
                counts.changed++;
                counts.novel += changes->novelty[i] == GN_NOVELTY_CERTAIN;
            }
        }
    return counts;
}

GN_VECTORISED static bool has_probable_change(const float *change, int columns, gn_rect tile) {
    if (tile.right - tile.left < TILE)
        return true;
    int found[TILE] = {0}, any = 0;
    for (ptrdiff_t y = tile.top; y < tile.bottom; y++)
#pragma GCC unroll 1
        for (int x = 0; x < TILE; x++)
            found[x] |= change[y * columns + tile.left + x] >= GN_PROBABLE_CHANGE;
    for (int x = 0; x < TILE; x++)
        any |= found[x];
    return any;
}

void gn_find_changes(gn_changes *changes, const gn_cells *cells, gn_camera_step step) {
    const int count = cells->columns * cells->rows;
    changes->noise_codes = noise_codes(cells);
    measure_changes(changes, cells);
    changes->streaks = count_glanced_streaks(changes, cells);
    memset(changes->is_parallax, 0, (size_t)count);
    memset(changes->novelty, GN_NOVELTY_NONE, (size_t)count);
    changes->bounds = changes->suspect_bounds = (gn_rect){0};
    tile_counts above[GN_MAX_CELLS / GN_MIN_SIDE_CELLS / TILE + 1] = {0};
    int total = 0;
    for (int y = 0; y < cells->rows; y += TILE) {
        tile_counts left_pair = {0};
        for (int x = 0; x < cells->columns; x += TILE) {
            const gn_rect tile = {x, y, gn_min(x + TILE, cells->columns), gn_min(y + TILE, cells->rows)};
            const tile_counts own = has_probable_change(changes->change, cells->columns, tile)
                                        ? count_changes(changes, cells, step, tile)
                                        : (tile_counts){0},
                              pair = {own.changed + above[x / TILE].changed,
                                      own.novel + above[x / TILE].novel};
            total += own.changed;
            if (own.changed >= MIN_CHANGED_IN_TILE)
                changes->bounds = gn_rect_union(changes->bounds, tile);
            if (pair.novel + left_pair.novel >= SUSPECT_NOVEL_CELLS ||
                pair.changed + left_pair.changed >= SUSPECT_CHANGED_CELLS)
                changes->suspect_bounds =
                    gn_rect_union(changes->suspect_bounds, (gn_rect){gn_max(x - TILE, 0), gn_max(y - TILE, 0),
                                                                     tile.right, tile.bottom});
            above[x / TILE] = own;
            left_pair = pair;
        }
    }
    changes->suspect_bounds = gn_rect_intersection(changes->suspect_bounds, changes->bounds);
    changes->changed_share = (float)total / (float)count;
}
