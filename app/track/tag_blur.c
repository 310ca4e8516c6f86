/* In a tag's own axes, and in cells, a Gaussian blur is separable but for its covariance, which enters by
 * Mehler's series. Derivatives by the variances follow from the heat equation. */
#include "track/tag_blur.h"

#include <string.h>

#include "core/math/solve.h"
#include "core/vectorised.h"

enum { CELLS = GN_TAG_CELLS, PER_EDGE = 4, SIDE = (CELLS + 1) * PER_EDGE, MAX_STEPS = 10 };

/* SPREAD moves all edges outward, as both spreading ink and a slightly wrong response do. */
enum { PAPER, INK, SHIFT_U, SHIFT_V, VARIANCE_U, VARIANCE_V, COVARIANCE, SPREAD, UNKNOWNS };

static const float SMALLEST_CELL_PX = 1.5f;
static const float MAX_RMS_RESIDUAL = 0.1f; /* This limit is a fraction of the tag's contrast. */
/* Relative change of the variances at which the fit stops. */
static const float CONVERGED_CHANGE = 0.05f;

typedef struct {
    float positions[2][SIDE]; /* Sample positions in cells, along u (across) and v (down). */
    float values[SIDE][SIDE]; /* Linear grey of each sample, as [v][u]. */
    float black[CELLS][CELLS];
    vec2s axes_px[2];
    gn_sharpening sharpening;
    float clip_level;
    float unknowns[UNKNOWNS];
} fit;

/* Returns J M J', where J has the columns a and b. */
static gn_blur transformed(gn_blur m, vec2s a, vec2s b) {
    return (gn_blur){m.xx * a.x * a.x + 2 * m.xy * a.x * b.x + m.yy * b.x * b.x,
                     m.xx * a.x * a.y + m.xy * (a.x * b.y + a.y * b.x) + m.yy * b.x * b.y,
                     m.xx * a.y * a.y + 2 * m.xy * a.y * b.y + m.yy * b.y * b.y};
}

static bool locate(const gn_board *board, const gn_view *view, int id, float u, float v, vec2s *pixel) {
    return gn_view_project(view, gn_board_tag_point(board, id, u, v), pixel);
}

/* Each edge has a sample close to it and one far from it, on both sides. */
static bool read_samples(const gn_board *board, const gn_view *view, int id, fit *work) {
    vec2s ends[2][2];
    for (int i = 0; i < 4; i++) {
        float moved = CELLS * (float)(i & 1), middle = CELLS / 2.0f;
        if (!locate(board, view, id, i < 2 ? moved : middle, i < 2 ? middle : moved, &ends[i / 2][i & 1]))
            return false;
    }
    for (int axis = 0; axis < 2; axis++)
        work->axes_px[axis] = glms_vec2_divs(glms_vec2_sub(ends[axis][1], ends[axis][0]), CELLS);
    for (int axis = 0; axis < 2; axis++) {
        float cell_px =
                  fabsf(gn_cross2(work->axes_px[0], work->axes_px[1])) / glms_vec2_norm(work->axes_px[!axis]),
              close = fminf(0.13f, 0.7f / cell_px), offsets[PER_EDGE] = {-0.37f, -close, close, 0.37f};
        if (!(cell_px > SMALLEST_CELL_PX))
            return false;
        for (int edge = 0; edge <= CELLS; edge++)
            for (int i = 0; i < PER_EDGE; i++)
                work->positions[axis][edge * PER_EDGE + i] = (float)edge + offsets[i];
    }
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++) {
            vec2s pixel;
            if (!locate(board, view, id, work->positions[0][column], work->positions[1][row], &pixel))
                return false;
            work->values[row][column] = gn_unsharpened_grey(view, work->sharpening, pixel);
        }
    return true;
}

/* Each blurred cell's value and first two derivatives, along one axis. */
typedef float profiles[3][CELLS][SIDE];

static void find_profiles(const fit *work, int axis, profiles result) {
    const float spread = sqrtf(work->unknowns[VARIANCE_U + axis]);
    for (int i = 0; i < SIDE; i++) {
        vec3s before = gn_grey(0);
        for (int edge = 0; edge <= CELLS; edge++) {
            float z = (work->positions[axis][i] - work->unknowns[SHIFT_U + axis] - (float)edge) / spread;
            vec3s step = gn_vec3((float)(z > 0), 0, 0);
            if (fabsf(z) < 4.5f) {
                float slope = expf(-z * z / 2) / (sqrtf(2 * GLM_PIf) * spread);
                step = gn_vec3(erfcf(-z * GLM_SQRT1_2f) / 2, slope, -z * slope / spread);
            }
            for (int order = 0; edge && order < 3; order++)
                result[order][edge - 1][i] = before.raw[order] - step.raw[order];
            before = step;
        }
    }
}

/* Fills in the Jacobian of one row of samples, with their residuals as the last entry. A clipped sample
 * counts only if the model is darker. */
GN_INLINED void linearise_row(const fit *work, profiles across, profiles down, int row,
                              float jacobian[UNKNOWNS + 1][SIDE]) {
    float d[3][3][SIDE] = {0}; /* The pattern's derivatives, as [order in u][order in v]. */
    for (int by_v = 0; by_v < 3; by_v++)
        for (int column = 0; column < CELLS; column++) {
            float weight = 0;
            for (int cell = 0; cell < CELLS; cell++)
                weight += work->black[cell][column] * down[by_v][cell][row];
            for (int by_u = 0; by_u < 3; by_u++)
                for (int i = 0; i < SIDE; i++)
                    d[by_u][by_v][i] += weight * across[by_u][column][i];
        }
    const float *x = work->unknowns, c = x[COVARIANCE];
    for (int i = 0; i < SIDE; i++) {
        float ink = d[0][0][i] + c * (d[1][1][i] + c / 2 * d[2][2][i]),
              steepness = sqrtf(d[1][0][i] * d[1][0][i] + d[0][1][i] * d[0][1][i]),
              value = work->values[row][i], expected = x[PAPER] + x[INK] * (ink + x[SPREAD] * steepness),
              usable = (float)((value < work->clip_level) | (expected < value)), scale = usable * x[INK];
        jacobian[PAPER][i] = usable;
        jacobian[INK][i] = usable * ink;
        jacobian[SHIFT_U][i] = -scale * d[1][0][i];
        jacobian[SHIFT_V][i] = -scale * d[0][1][i];
        jacobian[VARIANCE_U][i] = scale * d[2][0][i] / 2;
        jacobian[VARIANCE_V][i] = scale * d[0][2][i] / 2;
        jacobian[COVARIANCE][i] = scale * (d[1][1][i] + c * d[2][2][i]);
        jacobian[SPREAD][i] = scale * steepness;
        jacobian[UNKNOWNS][i] = usable * (value - expected);
    }
}

/* Builds the normal equations, and returns the mean squared residual. */
GN_VECTORISED static double normal_equations(const fit *work, double *matrix, double *right) {
    profiles across, down;
    find_profiles(work, 0, across);
    find_profiles(work, 1, down);
    float jacobian[UNKNOWNS + 1][SIDE], sums[UNKNOWNS + 1][UNKNOWNS + 1][SIDE] = {0};
    for (int row = 0; row < SIDE; row++) {
        linearise_row(work, across, down, row, jacobian);
        for (int a = 0; a <= UNKNOWNS; a++)
            for (int b = 0; b <= a; b++)
                for (int i = 0; i < SIDE; i++)
                    sums[a][b][i] += jacobian[a][i] * jacobian[b][i];
    }
    double sum = 0;
    for (int a = 0; a <= UNKNOWNS; a++)
        for (int b = 0; b <= a; b++) {
            sum = 0;
            for (int i = 0; i < SIDE; i++)
                sum += sums[a][b][i];
            if (a < UNKNOWNS)
                matrix[a * UNKNOWNS + b] = matrix[b * UNKNOWNS + a] = sum;
            else if (b < UNKNOWNS)
                right[b] = sum;
        }
    return sum / (SIDE * SIDE);
}

/* Applies a step, within limits that keep the blur valid. Returns whether the fit has converged. */
static bool take_step(float *x, const double *step) {
    const float before[] = {x[VARIANCE_U], x[VARIANCE_V]};
    for (int i = 0; i < UNKNOWNS; i++)
        x[i] += (float)step[i];
    bool converged = true;
    for (int axis = 0; axis < 2; axis++) {
        x[VARIANCE_U + axis] = glm_clamp(x[VARIANCE_U + axis], before[axis] / 3, 4 * before[axis]);
        converged &= fabsf(x[VARIANCE_U + axis] - before[axis]) < CONVERGED_CHANGE * before[axis];
    }
    float max_covariance = 0.9f * sqrtf(x[VARIANCE_U] * x[VARIANCE_V]);
    x[COVARIANCE] = glm_clamp(x[COVARIANCE], -max_covariance, max_covariance);
    return converged;
}

static void start_fit(const gn_board *board, int id, gn_blur guess, fit *work) {
    const vec2s a = work->axes_px[0], b = work->axes_px[1];
    const float area = gn_cross2(a, b);
    gn_blur in_cells =
        transformed((gn_blur){guess.xx + GN_BILINEAR_VARIANCE, guess.xy, guess.yy + GN_BILINEAR_VARIANCE},
                    gn_vec2(b.y / area, -a.y / area), gn_vec2(-b.x / area, a.x / area));
    float darkest = 1, lightest = 0, *x = work->unknowns;
    for (int i = 0; i < SIDE * SIDE; i++) {
        darkest = glm_min(darkest, work->values[i / SIDE][i % SIDE]);
        lightest = glm_max(lightest, work->values[i / SIDE][i % SIDE]);
    }
    for (int i = 0; i < CELLS * CELLS; i++)
        work->black[i / CELLS][i % CELLS] = gn_board_cell_is_white(board, id, i % CELLS, i / CELLS) ? 0 : 1;
    memset(x, 0, sizeof work->unknowns);
    x[PAPER] = lightest;
    x[INK] = darkest - lightest;
    x[VARIANCE_U] = in_cells.xx;
    x[VARIANCE_V] = in_cells.yy;
    x[COVARIANCE] = 0.9f * in_cells.xy;
}

bool gn_measure_tag_blur(const gn_board *board, const gn_view *view, gn_sharpening sharpening, int id,
                         gn_blur *blur) {
    fit work;
    work.sharpening = sharpening;
    if (!read_samples(board, view, id, &work))
        return false;
    work.clip_level = gn_response_clip_level(view->response, GN_CLIP_PIXEL);
    start_fit(board, id, *blur, &work);
    float *x = work.unknowns;
    for (int steps = 0; steps < MAX_STEPS; steps++) {
        double matrix[UNKNOWNS * UNKNOWNS], step[UNKNOWNS],
            rms_residual = sqrt(normal_equations(&work, matrix, step));
        if (!gn_solve_symmetric(UNKNOWNS, matrix, step))
            return false;
        if (!take_step(x, step) || !steps)
            continue;
        if (!(rms_residual < -MAX_RMS_RESIDUAL * x[INK]))
            return false;
        *blur = transformed((gn_blur){x[VARIANCE_U], x[COVARIANCE], x[VARIANCE_V]}, work.axes_px[0],
                            work.axes_px[1]);
        blur->xx -= GN_BILINEAR_VARIANCE;
        blur->yy -= GN_BILINEAR_VARIANCE;
        return true;
    }
    return false;
}
