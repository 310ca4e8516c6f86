/* The fit is Gauss-Newton, with each tile's own unknowns eliminated by the Schur complement. */
#include "track/chart_fit.h"

#include <string.h>

#include <cblas.h>

#include "core/filter/plane.h"
#include "core/math/robust.h"
#include "core/math/solve.h"
#include "core/vectorised.h"

enum {
    SIDE = GN_TILE_SIDE,
    PIXELS = GN_TILE_PIXELS,
    STEPS = 7,
    SETTLING_STEPS = 2,
    MIN_TILES = 3,
    TABLE = 256,
    BINS = 10
};

/* The curve's coordinates come first. SPREAD moves all edges toward the paper, as spreading ink does, and
 * HALO is the share of the light in the blur's skirt. DENOISE is the largest difference of codes that the
 * camera smooths away. RESAMPLED is the share of the blur that came after the curve, as it does when a
 * picture is resized. Lengths are in pixels. */
enum { BLUR_X = GN_CURVE_COORDINATES, BLUR_Y, HALO, SPREAD, RESAMPLED, DENOISE, AMOUNT, RADIUS, SHARED };

/* Each tile has its own light on ink and paper, a slope of that light, and a small error of place. */
enum { INK = SHARED, PAPER, SLOPE_X, SLOPE_Y, SHIFT_X, SHIFT_Y, UNKNOWNS, COLUMNS };

/* A step of `damping` costs one unit of chi-squared, as in Levenberg's method. A negative amount stands for a
 * camera that smooths its codes. */
static const struct {
    float mean, deviation, damping, least, most;
} PRIORS[UNKNOWNS] = {
    [BLUR_X] = {0.6f, 1, 0.1f, 0.25f, 2.6f}, [BLUR_Y] = {0.6f, 1, 0.1f, 0.25f, 2.6f},
    [HALO] = {0, 0.01f, 1, 0, 0.6f},         [SPREAD] = {0, 0.015f, 1, -0.3f, 0.3f},
    [RESAMPLED] = {0, 0.01f, 1, 0, 1},       [DENOISE] = {0.03f, 0.02f, 0.02f, 0.005f, 0.15f},
    [AMOUNT] = {0.3f, 1, 0.2f, -0.2f, 2.5f}, [RADIUS] = {1.2f, 0.15f, 0.1f, 0.7f, 2.5f},
    [INK] = {0.05f, 1, 1, 1e-3f, 1},         [PAPER] = {0.6f, 1, 1, 0.01f, 1},
    [SLOPE_X] = {0, 0.1f, 1, -0.3f, 0.3f},   [SLOPE_Y] = {0, 0.1f, 1, -0.3f, 0.3f},
    [SHIFT_X] = {0, 0.3f, 1, -0.7f, 0.7f},   [SHIFT_Y] = {0, 0.3f, 1, -0.7f, 0.7f}};

/* Noise is clipped in codes that are predicted this close to black or white, so they are left out. */
static const float CLIP_MARGIN = 0.03f;

/* Resampling passes for a lower gamma. Most pictures have little and some have much, so its prior widens by
 * this multiple of its value. It starts above its mean, from where it can go either way. */
static const float RESAMPLED_TAIL = 1, FIRST_RESAMPLED = 0.1f;

/* A skirt passes for a lower gamma too. A camera that sharpens is expected to have one of this share, give or
 * take a third, which was set on synthetic desks. */
static const float SHARPENED_HALO = 0.16f, HALO_WIDTH_PX = 0.8f;

static const float NUDGE_PX = 0.02f;

/* Compression, denoising and demosaicing leave errors that repeat from edge to edge. So a picture counts as
 * this many independent pixels at most, however many it has. */
static const float EFFECTIVE_PIXELS = 450;

/* Edges that are sharper than the least blur are aliased, which is not modelled, so they count this little.
 */
static const float ALIASED_WEIGHT = 0.2f;

/* A tile is left out if its residuals are this many times the median tile's. */
static const float OUTLIER_RATIO = 1.4f;
static const float MAX_RESIDUAL = 0.12f, MIN_CONTRAST = 0.1f; /* The first is a share of the second. */

/* The darkest ink and shaded black plastic have about these shares of the paper's light, with glare and
 * sheen. Sheen can make the ink far brighter, so its deviation grows with its excess. */
static const float INK_SHARE = 0.08f, INK_DEVIATION = 0.03f, PLASTIC_SHARE = 0.025f,
                   PLASTIC_DEVIATION = 0.011f;

typedef float plane[PIXELS];

/* The curve, and its derivatives by its coordinates, at even steps of the light's square root. */
typedef struct {
    float codes[TABLE + 2], by_coordinate[GN_CURVE_COORDINATES][TABLE + 2];
} curve_table;

typedef struct {
    float x[UNKNOWNS]; /* Only the tile's own unknowns are kept here. */
    double matrix[UNKNOWNS * UNKNOWNS], right[UNKNOWNS];
    float pixels, residual;         /* The residual is a root mean square. */
    float sums[BINS], counts[BINS]; /* These gather the residuals by the share of paper. */
} tile_fit;

typedef struct {
    gn_tone_curve curve;
    curve_table table;
    float x[SHARED];
    tile_fit tiles[GN_MAX_TILES];
} chart_fit;

static void tabulate(gn_tone_curve curve, curve_table *table) {
    for (int i = 0; i < TABLE + 2; i++) {
        const float light = glm_pow2((float)i / TABLE);
        table->codes[i] = gn_tone_curve_encode(curve, light);
        for (int k = 0; k < GN_CURVE_COORDINATES; k++) {
            float step = 0;
            const gn_tone_curve nudged = gn_curve_nudged(curve, k, &step);
            table->by_coordinate[k][i] = (gn_tone_curve_encode(nudged, light) - table->codes[i]) / step;
        }
    }
}

static void blur(const plane from, float x_px, float y_px, plane to) {
    gn_plane_blur(from, SIDE, SIDE, gn_vec2(x_px, y_px), to);
}

/* Writes the share of paper behind the lens, and its derivatives by the unknowns that move or blur edges.
 * Those by the blurs follow from the heat equation. A shift reads the nearest half pixel, and goes on from
 * there by a Taylor series. Any coarser way would change the edges' profile, and pass for another curve. */
static void through_lens(const gn_chart_tile *tile, const float *x, plane share, plane columns[COLUMNS]) {
    enum { ROW = 2 * SIDE };
    float fine[ROW * ROW];
    gn_plane_blur(tile->paper, ROW, ROW, gn_vec2(2 * x[BLUR_X], 2 * x[BLUR_Y]), fine);
    const float whole_x = roundf(2 * x[SHIFT_X]), whole_y = roundf(2 * x[SHIFT_Y]),
                dx = whole_x - 2 * x[SHIFT_X], dy = whole_y - 2 * x[SHIFT_Y];
    for (int i = 0; i < PIXELS; i++) {
        const float *at = &fine[gn_clamp(gn_tile_paper_index(i) - (int)(whole_y * ROW + whole_x), ROW + 1,
                                         ROW * ROW - ROW - 2)],
                    xx = at[-1] + at[1] - 2 * *at, yy = at[-ROW] + at[ROW] - 2 * *at,
                    xy = (at[ROW + 1] - at[ROW - 1] - at[1 - ROW] + at[-1 - ROW]) / 4;
        const vec2s slope = gn_vec2((at[1] - at[-1]) / 2, (at[ROW] - at[-ROW]) / 2),
                    moved = gn_vec2(slope.x + xx * dx + xy * dy, slope.y + xy * dx + yy * dy);
        share[i] = *at + ((slope.x + moved.x) * dx + (slope.y + moved.y) * dy) / 2;
        columns[BLUR_X][i] = 4 * x[BLUR_X] * xx;
        columns[BLUR_Y][i] = 4 * x[BLUR_Y] * yy;
        columns[SHIFT_X][i] = -2 * moved.x;
        columns[SHIFT_Y][i] = -2 * moved.y;
        columns[SPREAD][i] = -2 * glms_vec2_norm(moved);
    }
    blur(share, HALO_WIDTH_PX, HALO_WIDTH_PX, columns[HALO]);
    gn_add_scaled(columns[HALO], share, -1, PIXELS);
    gn_add_scaled(share, columns[HALO], x[HALO], PIXELS);
    gn_add_scaled(share, columns[SPREAD], x[SPREAD], PIXELS);
}

/* A light's code, and its derivatives by the light and by the curve's coordinates. */
typedef struct {
    float code, slope, by_coordinate[GN_CURVE_COORDINATES];
} tone;

static tone tone_of(const curve_table *table, float light) {
    const float root = sqrtf(glm_clamp(light, 1e-4f, 1));
    const int at = (int)(root * TABLE);
    const float rise = table->codes[at + 1] - table->codes[at];
    tone result = {.code = table->codes[at] + rise * (root * TABLE - (float)at),
                   .slope = rise * TABLE / (2 * root)};
    for (int k = 0; k < GN_CURVE_COORDINATES; k++)
        result.by_coordinate[k] = table->by_coordinate[k][at];
    return result;
}

/* Writes the codes before sharpening, and carries the derivatives through the curve. A pixel's code lies
 * between that of its mixed light, and the mix of the ink's and the paper's codes. */
static void through_curve(const curve_table *table, const float *x, const plane share, plane codes,
                          plane columns[COLUMNS]) {
    static const int OF_SHARE[] = {BLUR_X, BLUR_Y, HALO, SPREAD, SHIFT_X, SHIFT_Y};
    const tone ink = tone_of(table, x[INK]), paper = tone_of(table, x[PAPER]);
    const float late = x[RESAMPLED];
    for (int i = 0; i < PIXELS; i++) {
        const int row = i / SIDE;
        const float across = (float)(i % SIDE) / SIDE - 0.5f, down = (float)row / SIDE - 0.5f,
                    gain = 1 + x[SLOPE_X] * across + x[SLOPE_Y] * down,
                    even = x[INK] + (x[PAPER] - x[INK]) * share[i];
        const tone mixed = tone_of(table, gain * even);
        columns[RESAMPLED][i] =
            ink.code + (paper.code - ink.code) * share[i] + (gain - 1) * even * mixed.slope - mixed.code;
        codes[i] = mixed.code + late * columns[RESAMPLED][i];
        for (int k = 0; k < GN_CURVE_COORDINATES; k++)
            columns[k][i] = glm_lerp(mixed.by_coordinate[k],
                                     glm_lerp(ink.by_coordinate[k], paper.by_coordinate[k], share[i]), late);
        for (int k = 0; k < GN_COUNT(OF_SHARE); k++)
            columns[OF_SHARE[k]][i] *=
                glm_lerp(mixed.slope * gain * (x[PAPER] - x[INK]), paper.code - ink.code, late);
        columns[INK][i] = glm_lerp(mixed.slope, ink.slope, late) * gain * (1 - share[i]);
        columns[PAPER][i] = glm_lerp(mixed.slope, paper.slope, late) * gain * share[i];
        columns[SLOPE_X][i] = mixed.slope * even * across;
        columns[SLOPE_Y][i] = mixed.slope * even * down;
    }
}

/* Applies a bilateral filter (Tomasi and Manduchi, 1998), whose steeper edges would otherwise pass for an
 * S-curve. The other derivatives are left as they are, since it changes the codes only a little. */
GN_VECTORISED static void through_denoiser(float range, plane codes, plane by_range) {
    enum { FIRST = 2 * SIDE, COUNT = PIXELS - 2 * FIRST };
    static const int TAPS[] = {1,        -1,        SIDE, -SIDE, SIDE + 1, SIDE - 1,
                               1 - SIDE, -1 - SIDE, 2,    -2,    2 * SIDE, -2 * SIDE};
    plane sums = {0}, weights = {0}, sum_rates = {0}, weight_rates = {0};
    const float scale = 1 / (8 * range * range);
    for (int tap = 0; tap < GN_COUNT(TAPS); tap++) {
        const float *there = codes + TAPS[tap], nearness = tap < 4 ? 0.88f : tap < 8 ? 0.78f : 0.6f;
        for (int i = FIRST; i < FIRST + COUNT; i++) {
            /* The fourth power of a parabola stands in for the Gaussian. */
            const float step = there[i] - codes[i], squared = scale * step * step,
                        root = glm_max(1 - squared, 0), cube = nearness * root * root * root,
                        rate = 8 * cube * squared;
            sums[i] += cube * root * step;
            weights[i] += cube * root;
            sum_rates[i] += rate * step;
            weight_rates[i] += rate;
        }
    }
    for (int i = 0; i < PIXELS; i++) {
        const float change = sums[i] / (1 + weights[i]);
        by_range[i] = (sum_rates[i] - change * weight_rates[i]) / ((1 + weights[i]) * range);
        codes[i] += change;
    }
}

/* Sharpens the codes and the derivatives by an unsharp mask, and leaves the residuals in the last column. */
static void through_sharpening(const gn_chart_tile *tile, const float *x, const plane codes,
                               plane columns[COLUMNS]) {
    plane soft;
    for (int k = 0; k < UNKNOWNS; k++) {
        if (k == AMOUNT || k == RADIUS)
            continue;
        blur(columns[k], x[RADIUS], x[RADIUS], soft);
        for (int i = 0; i < PIXELS; i++)
            columns[k][i] += x[AMOUNT] * (columns[k][i] - soft[i]);
    }
    blur(codes, x[RADIUS], x[RADIUS], soft);
    blur(codes, x[RADIUS] + NUDGE_PX, x[RADIUS] + NUDGE_PX, columns[RADIUS]);
    for (int i = 0; i < PIXELS; i++) {
        columns[RADIUS][i] = x[AMOUNT] * (soft[i] - columns[RADIUS][i]) / NUDGE_PX;
        columns[AMOUNT][i] = codes[i] - soft[i];
        columns[UNKNOWNS][i] = tile->codes[i] - codes[i] - x[AMOUNT] * columns[AMOUNT][i];
        soft[i] = tile->known[i] *
                  (float)(fabsf(tile->codes[i] - columns[UNKNOWNS][i] - 0.5f) < 0.5f - CLIP_MARGIN);
    }
    for (int k = 0; k < COLUMNS; k++)
        for (int i = 0; i < PIXELS; i++)
            columns[k][i] *= soft[i];
}

static void linearise(const chart_fit *fit, const gn_chart_tile *tile, tile_fit *own) {
    plane share, codes, columns[COLUMNS];
    float products[COLUMNS * COLUMNS];
    memcpy(own->x, fit->x, sizeof fit->x);
    through_lens(tile, own->x, share, columns);
    through_curve(&fit->table, own->x, share, codes, columns);
    through_denoiser(own->x[DENOISE], codes, columns[DENOISE]);
    through_sharpening(tile, own->x, codes, columns);
    cblas_ssyrk(CblasRowMajor, CblasLower, CblasNoTrans, COLUMNS, PIXELS, 1, columns[0], PIXELS, 0, products,
                COLUMNS);
    for (int a = 0; a < UNKNOWNS; a++) {
        own->right[a] = products[UNKNOWNS * COLUMNS + a];
        for (int b = 0; b <= a; b++)
            own->matrix[a * UNKNOWNS + b] = own->matrix[b * UNKNOWNS + a] = products[a * COLUMNS + b];
    }
    own->residual = sqrtf(products[COLUMNS * COLUMNS - 1] / own->pixels);
    memset(own->sums, 0, sizeof own->sums);
    memset(own->counts, 0, sizeof own->counts);
    for (int i = 0; i < PIXELS; i++) {
        const int bin = gn_clamp((int)(share[i] * BINS), 0, BINS - 1);
        own->sums[bin] += columns[UNKNOWNS][i];
        own->counts[bin] += tile->known[i];
    }
}

static void add_priors(int count, int first, const float *x, double *matrix, double *right) {
    for (int k = first; k < count; k++) {
        const float halo = k == HALO ? SHARPENED_HALO * glm_smoothstep(0.1f, 0.5f, x[AMOUNT]) : 0;
        const double weight =
            1 / glm_pow2(PRIORS[k].deviation + halo / 3 + (k == RESAMPLED ? RESAMPLED_TAIL * x[k] : 0));
        matrix[k * count + k] += weight + 1 / glm_pow2(PRIORS[k].damping);
        right[k] += weight * (PRIORS[k].mean + halo - x[k]);
    }
}

/* Solves for the unknowns from `first` on, given the steps of those before, and applies the step. */
static bool step_rest(int count, int first, const double *matrix, const double *right, double *steps,
                      float *x) {
    double part[UNKNOWNS * UNKNOWNS];
    const int n = count - first;
    for (int a = first; a < count; a++) {
        steps[a] = right[a];
        for (int b = 0; b < first; b++)
            steps[a] -= matrix[a * count + b] * steps[b];
        memcpy(&part[(a - first) * n], &matrix[a * count + first], (size_t)n * sizeof *part);
    }
    if (!gn_solve_symmetric(n, part, steps + first))
        return false;
    for (int k = first; k < count; k++) {
        const float moved = glm_clamp(x[k] + (float)steps[k], PRIORS[k].least, PRIORS[k].most);
        steps[k] = moved - x[k];
        x[k] = moved;
    }
    return true;
}

static float median_residual(const chart_fit *fit, int count) {
    float residuals[GN_MAX_TILES];
    for (int t = 0; t < count; t++)
        residuals[t] = fit->tiles[t].residual;
    return gn_trimmed_mean(residuals, count, 0.4f, 0.4f);
}

/* Weights each tile's equations, eliminates its own unknowns, and sums what is left. */
static void reduce(chart_fit *fit, int count, double *matrix, double *right) {
    const float median = fmaxf(median_residual(fit, count), 1.0f / 255);
    float pixels = 0;
    for (int t = 0; t < count; t++)
        pixels += fit->tiles[t].pixels;
    for (tile_fit *own = fit->tiles; own < fit->tiles + count; own++) {
        const double weight = fminf(EFFECTIVE_PIXELS / pixels, 1) / (median * median),
                     share = own->residual < OUTLIER_RATIO * median;
        double all[UNKNOWNS * UNKNOWNS], all_right[UNKNOWNS];
        cblas_dscal(UNKNOWNS * UNKNOWNS, weight, own->matrix, 1);
        cblas_dscal(UNKNOWNS, weight, own->right, 1);
        add_priors(UNKNOWNS, SHARED, own->x, own->matrix, own->right);
        memcpy(all, own->matrix, sizeof all);
        memcpy(all_right, own->right, sizeof all_right);
        for (int n = UNKNOWNS; n > SHARED; n--)
            gn_normal_eliminate_last(n, all, all_right);
        cblas_daxpy(SHARED * SHARED, share, all, 1, matrix, 1);
        cblas_daxpy(SHARED, share, all_right, 1, right, 1);
    }
    add_priors(SHARED, GN_CURVE_COORDINATES, fit->x, matrix, right);
}

static gn_curve_evidence evidence_of_blacks(const chart_fit *fit, const gn_chart *chart) {
    float papers[GN_MAX_TILES], inks[GN_MAX_TILES];
    for (int t = 0; t < chart->count; t++) {
        papers[t] = fit->tiles[t].x[PAPER];
        inks[t] = fit->tiles[t].x[INK] / papers[t];
    }
    const float paper = gn_trimmed_mean(papers, chart->count, 0.25f, 0.75f),
                ink = gn_trimmed_mean(inks, chart->count, 0.1f, 0.3f),
                white_code = gn_tone_curve_encode(fit->curve, paper);
    const gn_grey_card plastic = {.code = chart->black_code,
                                  .white_code = white_code,
                                  .share = PLASTIC_SHARE,
                                  .deviation = PLASTIC_DEVIATION},
                       toner = {.code = gn_tone_curve_encode(fit->curve, ink * paper),
                                .white_code = white_code,
                                .share = INK_SHARE,
                                .deviation = INK_DEVIATION + fmaxf(ink - INK_SHARE, 0)};
    const gn_curve_evidence of_plastic = gn_grey_card_evidence(plastic, fit->curve),
                            of_toner = gn_grey_card_evidence(toner, fit->curve);
    return gn_curve_evidence_mix(&of_toner, 1, &of_plastic, plastic.code > 0 && plastic.code < toner.code);
}

/* A change of the curve moves a flat area's light far, but its code hardly at all. So the step is applied to
 * the code, for which the linearisation holds, and that is then decoded with the new curve. */
static float light_after_step(const chart_fit *fit, float light, const double *steps, int unknown) {
    const tone before = tone_of(&fit->table, light);
    double code = before.code + before.slope * steps[unknown];
    for (int k = 0; k < GN_CURVE_COORDINATES; k++)
        code += before.by_coordinate[k] * steps[k];
    return gn_tone_curve_decode(fit->curve, (float)code);
}

static bool take_step(chart_fit *fit, const gn_chart *chart, bool curve_is_free,
                      gn_curve_evidence *evidence) {
    const int count = chart->count;
    double matrix[SHARED * SHARED] = {0}, right[SHARED] = {0}, steps[UNKNOWNS] = {0};
    tabulate(fit->curve, &fit->table);
    for (int t = 0; t < count; t++)
        linearise(fit, &chart->tiles[t], &fit->tiles[t]);
    reduce(fit, count, matrix, right);
    if (curve_is_free) {
        double copy[SHARED * SHARED], copy_right[SHARED];
        const gn_curve_point before = gn_curve_point_of(fit->curve);
        *evidence = gn_curve_evidence_of(fit->curve, SHARED, memcpy(copy, matrix, sizeof copy),
                                         memcpy(copy_right, right, sizeof copy_right));
        const gn_curve_evidence blacks = evidence_of_blacks(fit, chart);
        const bool is_aliased = fmaxf(fit->x[BLUR_X], fit->x[BLUR_Y]) <= PRIORS[BLUR_X].least;
        *evidence = gn_curve_evidence_mix(evidence, is_aliased ? ALIASED_WEIGHT : 1, &blacks, 1);
        const gn_curve_evidence expected =
            gn_curve_evidence_mix(evidence, 1, evidence, chart->other_pictures);
        fit->curve = gn_most_probable_curve(&expected);
        for (int k = 0; k < GN_CURVE_COORDINATES; k++)
            steps[k] = gn_curve_point_of(fit->curve).at[k] - before.at[k];
    }
    bool ok = step_rest(SHARED, GN_CURVE_COORDINATES, matrix, right, steps, fit->x);
    for (tile_fit *own = fit->tiles; ok && own < fit->tiles + count; own++) {
        const float before[] = {own->x[INK], own->x[PAPER]};
        ok = step_rest(UNKNOWNS, SHARED, own->matrix, own->right, steps, own->x);
        for (int k = INK; k <= PAPER; k++)
            own->x[k] =
                glm_clamp(light_after_step(fit, before[k - INK], steps, k), PRIORS[k].least, PRIORS[k].most);
    }
    return ok;
}

static void start_tile(gn_tone_curve curve, const gn_chart_tile *tile, tile_fit *own) {
    float sums[2] = {0}, counts[2] = {1e-6f, 1e-6f};
    *own = (tile_fit){0};
    for (int i = 0; i < PIXELS; i++) {
        const float paper = tile->paper[gn_tile_paper_index(i)],
                    pure = tile->known[i] * (float)(fabsf(paper - 0.5f) > 0.4999f);
        sums[paper > 0.5f] += pure * tile->codes[i];
        counts[paper > 0.5f] += pure;
        own->pixels += tile->known[i];
    }
    own->x[INK] = gn_tone_curve_decode(curve, sums[0] / counts[0]);
    own->x[PAPER] = gn_tone_curve_decode(curve, sums[1] / counts[1]);
}

static bool summarise(const chart_fit *fit, int count, gn_chart_reading *reading) {
    const float median = median_residual(fit, count);
    float kept = 0, contrast = 0, sums[BINS] = {0}, counts[BINS] = {0};
    for (const tile_fit *own = fit->tiles; own < fit->tiles + count; own++) {
        if (!(own->residual <= OUTLIER_RATIO * median))
            continue;
        const float paper_code = gn_tone_curve_encode(fit->curve, own->x[PAPER]);
        kept++;
        reading->paper_code += (paper_code - reading->paper_code) / kept;
        contrast += (paper_code - gn_tone_curve_encode(fit->curve, own->x[INK]) - contrast) / kept;
        gn_add_scaled(sums, own->sums, 1, BINS);
        gn_add_scaled(counts, own->counts, 1, BINS);
    }
    for (int bin = 0; bin < BINS; bin++)
        reading->misfit += glm_pow2(sums[bin] / fmaxf(counts[bin], 1) / contrast) / BINS;
    reading->misfit = sqrtf(reading->misfit);
    reading->blur_variance = (glm_pow2(fit->x[BLUR_X]) + glm_pow2(fit->x[BLUR_Y])) / 2 +
                             glm_pow2(GN_TILE_BLUR_PX) + fit->x[HALO] * glm_pow2(HALO_WIDTH_PX);
    reading->resampled = fit->x[RESAMPLED];
    reading->sharpening = (gn_sharpening){.amount = fit->x[AMOUNT], .radius_px = fit->x[RADIUS]};
    return kept >= MIN_TILES && contrast > MIN_CONTRAST && median < MAX_RESIDUAL * contrast;
}

bool gn_fit_chart(const gn_chart *chart, gn_chart_reading *reading) {
    const int count = chart->count;
    *reading = (gn_chart_reading){0};
    if (count < MIN_TILES)
        return false;
    chart_fit fit = {.curve = gn_most_probable_curve(&reading->evidence)};
    for (int k = GN_CURVE_COORDINATES; k < SHARED; k++)
        fit.x[k] = k == RESAMPLED ? FIRST_RESAMPLED : PRIORS[k].mean;
    for (int t = 0; t < count; t++)
        start_tile(fit.curve, &chart->tiles[t], &fit.tiles[t]);
    /* The first steps hold the curve, because the blur and the tiles' places are not yet near their values.
     */
    for (int step = 0; step < STEPS; step++)
        if (!take_step(&fit, chart, step >= SETTLING_STEPS, &reading->evidence))
            return false;
    return summarise(&fit, count, reading);
}
