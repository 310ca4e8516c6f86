/* Keeps few of a picture's gradients, and flattens the rest (Xu, Lu, Xu and Jia, "Image Smoothing via L0
 * Gradient Minimization"). Each round zeroes the small gradients, and solves a screened Poisson equation for
 * the picture that has the others. Along a repeating axis that takes a Fourier transform, and along any other
 * a cosine transform. The original stays in the colour plane until the last round. */
#include <stdlib.h>
#include <string.h>

#include <fftw3.h>

#include "core/filter/pass.h"

enum { ROUNDS = 15, FORWARD = 0, BACKWARD = 1 };

/* The gradients' weight rises to this value from twice the penalty. */
static const float LAST_WEIGHT = 2e4f;
static const float TRANSFORM_COST = 22;

struct gn_spectrum_solver {
    int sizes[2];
    bool repeats[2];
    gn_texel *buffer;
    float *eigenvalues[2]; /* Eigenvalues of the Laplacian along each axis. */
    fftwf_plan plans[2][2];
};

static bool plan_axis(gn_spectrum_solver *solver, int axis, gn_error *error) {
    static const fftwf_r2r_kind KINDS[2][2] = {{FFTW_REDFT10, FFTW_REDFT01}, {FFTW_R2HC, FFTW_HC2R}};
    const int size = solver->sizes[axis], repeats = solver->repeats[axis];
    float *data = (float *)solver->buffer;
    if (!(solver->eigenvalues[axis] = gn_alloc((size_t)size, sizeof(float), error)))
        return false;
    for (int k = 0; k < size; k++)
        solver->eigenvalues[axis][k] = (float)(4 * pow(sin(GLM_PI * k / (repeats ? size : 2 * size)), 2));
    for (int direction = FORWARD; direction <= BACKWARD; direction++)
        if (!(solver->plans[axis][direction] =
                  fftwf_plan_many_r2r(1, &size, 3, data, NULL, 4, 1, data, NULL, 4, 1,
                                      &KINDS[repeats][direction], FFTW_ESTIMATE)))
            return gn_fail(error, "cannot plan a Fourier transform of %d texels", size);
    return true;
}

gn_spectrum_solver *gn_spectrum_solver_create(const gn_texture *texture, gn_error *error) {
    const int width = texture->image->width, height = texture->image->height;
    gn_spectrum_solver *solver = gn_alloc(1, sizeof *solver, error);
    if (!solver)
        return NULL;
    *solver = (gn_spectrum_solver){
        .sizes = {width, height},
        .repeats = {texture->wrap[0] == GN_WRAP_REPEAT, texture->wrap[1] == GN_WRAP_REPEAT},
        .buffer = gn_alloc((size_t)gn_max(width, height), sizeof(gn_texel), error)};
    if (!solver->buffer || !plan_axis(solver, 0, error) || !plan_axis(solver, 1, error))
        gn_spectrum_solver_destroy(&solver);
    return solver;
}

void gn_spectrum_solver_destroy(gn_spectrum_solver **solver) {
    if (!*solver)
        return;
    for (int axis = 0; axis < 2; axis++) {
        for (int direction = FORWARD; direction <= BACKWARD; direction++)
            fftwf_destroy_plan((*solver)->plans[axis][direction]);
        free((*solver)->eigenvalues[axis]);
    }
    free((*solver)->buffer);
    free(*solver);
    *solver = NULL;
}

static float penalty_of(const gn_filter_step *step) {
    return step->range * step->range;
}

static float weight_in(int round, const gn_filter_step *step) {
    return 2 * penalty_of(step) * powf(LAST_WEIGHT / (2 * penalty_of(step)), (float)round / (ROUNDS - 1));
}

/* Writes the differences to the next texel across and down, or zeros if they are too small to keep. */
static inline void kept_gradient(const gn_line *line, const gn_texel *row, int x, int y, float threshold,
                                 gn_texel steps[2]) {
    const gn_spectrum_solver *solver = line->solver;
    int right = x + 1 < solver->sizes[0] ? x + 1
                : solver->repeats[0]     ? 0
                                         : x,
        below = y + 1 < solver->sizes[1] ? y + 1
                : solver->repeats[1]     ? 0
                                         : y;
    const gn_texel *at = row + (y - line->index) * line->stride + x;
    gn_texel across = at[right - x] - *at, down = at[(below - y) * line->stride] - *at;
    float kept = gn_texel_dot(across, across) + gn_texel_dot(down, down) >= threshold ? 1 : 0;
    steps[0] = kept * across;
    steps[1] = kept * down;
}

/* Builds one row of the right-hand side, and transforms it. The last texel's difference is zero unless the
 * texture repeats, so it can stand before the first texel in either case. */
static void transform_row(const gn_pass *pass, const gn_line *line) {
    const gn_spectrum_solver *solver = line->solver;
    const gn_texel *smooth = line->planes[pass->size == weight_in(0, pass->step) ? GN_COLOUR : GN_SPARE];
    const float threshold = penalty_of(pass->step) / pass->size;
    const int y = line->index, above = (y ? y : solver->sizes[1]) - 1;
    gn_texel here[2], over[2];
    kept_gradient(line, smooth, line->count - 1, y, threshold, here);
    for (int x = 0; x < line->count; x++) {
        gn_texel before = here[0];
        kept_gradient(line, smooth, x, y, threshold, here);
        kept_gradient(line, smooth, x, above, threshold, over);
        solver->buffer[x] = line->planes[GN_COLOUR][x] + pass->size * (before - here[0] + over[1] - here[1]);
    }
    fftwf_execute(solver->plans[0][FORWARD]);
    memcpy(line->result, solver->buffer, (size_t)line->count * sizeof(gn_texel));
}

static void solve_column(const gn_pass *pass, const gn_line *line) {
    const gn_spectrum_solver *solver = line->solver;
    const float gain = (float)(solver->sizes[0] * (2 - solver->repeats[0])) *
                       (float)(solver->sizes[1] * (2 - solver->repeats[1]));
    for (int y = 0; y < line->count; y++)
        solver->buffer[y] = line->planes[GN_SPARE][y * line->stride];
    fftwf_execute(solver->plans[1][FORWARD]);
    for (int y = 0; y < line->count; y++)
        solver->buffer[y] /=
            gain * (1 + pass->size * (solver->eigenvalues[0][line->index] + solver->eigenvalues[1][y]));
    fftwf_execute(solver->plans[1][BACKWARD]);
    for (int y = 0; y < line->count; y++)
        line->result[y * line->stride] = solver->buffer[y];
}

static void restore_row(const gn_pass *pass, const gn_line *line) {
    (void)pass;
    memcpy(line->solver->buffer, line->planes[GN_SPARE], (size_t)line->count * sizeof(gn_texel));
    fftwf_execute(line->solver->plans[0][BACKWARD]);
    memcpy(line->result, line->solver->buffer, (size_t)line->count * sizeof(gn_texel));
}

void gn_plan_l0(gn_plan *plan, const gn_filter_step *step) {
    _Static_assert(3 * ROUNDS <= GN_MAX_STEP_PASSES, "room in the plan");
    for (int round = 0; round < ROUNDS; round++) {
        float weight = weight_in(round, step);
        gn_plan_add(plan, step,
                    (gn_pass){.filter = transform_row,
                              .plane = GN_SPARE,
                              .cost = 10 + TRANSFORM_COST,
                              .size = weight,
                              .global = true});
        gn_plan_add(plan, step,
                    (gn_pass){.filter = solve_column,
                              .plane = GN_SPARE,
                              .cost = 10 + 2 * TRANSFORM_COST,
                              .size = weight,
                              .columns = true,
                              .global = true});
        gn_plan_add(plan, step,
                    (gn_pass){.filter = restore_row,
                              .plane = round == ROUNDS - 1 ? GN_COLOUR : GN_SPARE,
                              .cost = TRANSFORM_COST,
                              .global = true});
    }
}
