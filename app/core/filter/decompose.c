/* Fits a kernel with a sparse sum of atoms. The dictionary has single pixels, and Gaussians whose sigma
 * doubles from one pixel up, each on a grid as fine as its sigma. It is far too large to fit at once. In each
 * round, the atoms that correlate best with the residual join the active set, and SpaRSA weighs that set
 * under a lower penalty than before. */
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/filter/terms.h"
#include "core/math/lasso.h"
#include "core/math/solve.h"

enum { MAX_LEVELS = 12, MAX_ROUNDS = 24, STEPS_PER_ROUND = 250, CANDIDATES = 300, RADIUS_IN_SIGMAS = 5 };

static const float PENALTY_DECAY = 0.5f, MIN_PENALTY = 1e-5f;

/* Regularisation is needed, since neighbouring atoms are nearly dependent. */
static const double RIDGE = 1e-5;

typedef struct {
    int level, x, y;
    float weight;      /* Weight of the atom at unit norm. */
    float product;     /* Inner product with the kernel. */
    float correlation; /* Magnitude of the inner product with the residual. */
} atom;

typedef struct {
    int sigma, radius;
    float norm;     /* L2 norm of an atom whose sum is 1. */
    float *profile; /* Middle of the 1D profile, whose outer product with itself is the atom of unit norm. */
} level;

typedef struct {
    int width, height;
    /* Kernel at unit norm, its residual, a scratch row, and each residual row's largest magnitude. */
    float *kernel, *residual, *row, *row_peaks;
    int level_count;
    level levels[MAX_LEVELS];
    int count, capacity;
    atom *atoms;
    float *gram, *right, *weights;
} fit;

static int sigma_of(int level_index) {
    return level_index ? 1 << (level_index - 1) : 0;
}

static double variance_of(const atom *it) {
    return (double)sigma_of(it->level) * sigma_of(it->level);
}

/* Returns two atoms' inner product, which is a Gaussian of their distance. A pixel counts as a Gaussian of no
 * width. For two of the narrowest Gaussians, the sum over pixels differs from the integral by a term of the
 * Poisson summation formula. */
static double product_of(const fit *work, const atom *a, const atom *b) {
    double variance = variance_of(a) + variance_of(b), dx = a->x - b->x, dy = a->y - b->y;
    if (variance == 0)
        return dx == 0 && dy == 0;
    double exponent = (dx * dx + dy * dy) / (2 * variance);
    if (exponent > 25)
        return 0;
    double alias = a->level == 1 && b->level == 1 ? 2 * exp(-GLM_PI * GLM_PI) : 0;
    return exp(-exponent) * (1 + ((a->x ^ b->x) & 1 ? -alias : alias)) *
           (1 + ((a->y ^ b->y) & 1 ? -alias : alias)) /
           (2 * GLM_PI * variance * work->levels[a->level].norm * work->levels[b->level].norm);
}

static bool add_level(fit *work, gn_error *error) {
    level *it = &work->levels[work->level_count];
    it->sigma = sigma_of(work->level_count);
    it->radius = RADIUS_IN_SIGMAS * it->sigma;
    float *values = gn_alloc(2 * (size_t)it->radius + 1, sizeof(float), error), sigma = (float)it->sigma;
    if (!values)
        return false;
    work->level_count++;
    it->profile = values + it->radius;
    it->norm = it->sigma ? 1 / (2 * sqrtf(GLM_PIf) * sigma) : 1;
    for (int i = -it->radius; i <= it->radius; i++)
        it->profile[i] = it->sigma ? expf(-(float)i * (float)i / (2 * sigma * sigma)) /
                                         (sqrtf(2 * GLM_PIf * it->norm) * sigma)
                                   : 1;
    return true;
}

static void free_fit(fit *work) {
    for (int i = 0; i < work->level_count; i++)
        free(work->levels[i].profile - work->levels[i].radius);
    free(work->kernel);
    free(work->atoms);
    free(work->gram);
}

static bool start_fit(fit *work, const gn_map *kernel, int wanted, gn_error *error) {
    size_t size = (size_t)kernel->width * (size_t)kernel->height,
           max_atoms = 2 * (size_t)wanted + 2 * CANDIDATES;
    *work = (fit){.width = kernel->width, .height = kernel->height, .capacity = (int)max_atoms};
    if (!(work->kernel =
              gn_alloc(2 * size + (size_t)kernel->width + (size_t)kernel->height, sizeof(float), error)) ||
        !(work->atoms = gn_alloc(max_atoms, sizeof(atom), error)) ||
        !(work->gram = gn_alloc(max_atoms * (max_atoms + 2), sizeof(float), error)))
        return false;
    work->residual = work->kernel + size;
    work->row = work->residual + size;
    work->row_peaks = work->row + kernel->width;
    work->right = work->gram + max_atoms * max_atoms;
    work->weights = work->right + max_atoms;
    bool ok = true;
    while (ok && work->level_count < MAX_LEVELS &&
           4 * sigma_of(work->level_count) <= gn_max(kernel->width, kernel->height))
        ok = add_level(work, error);
    return ok;
}

/* Does the vertical half of the separable inner products of one row of atoms with a picture. Writes the
 * columns from `left` up to `right` of work->row, which gather_columns() then reads. */
static void gather_rows(const fit *work, const float *picture, const level *it, int y, int left, int right) {
    memset(work->row + left, 0, (size_t)(right - left) * sizeof(float));
    for (int row = gn_max(y - it->radius, 0); row < gn_min(y + it->radius + 1, work->height); row++)
        gn_add_scaled(work->row + left, picture + row * work->width + left, it->profile[row - y],
                      right - left);
}

static float gather_columns(const fit *work, const level *it, int x) {
    float sum = 0;
    for (int column = gn_max(x - it->radius, 0); column < gn_min(x + it->radius + 1, work->width); column++)
        sum += it->profile[column - x] * work->row[column];
    return sum;
}

/* Replaces the root of a min-heap, which is the weakest of the best atoms so far, with a candidate. */
static void offer(atom *heap, int count, atom candidate) {
    int at = 0;
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].correlation < heap[child].correlation;
        if (heap[child].correlation >= candidate.correlation)
            break;
        heap[at] = heap[child];
    }
    heap[at] = candidate;
}

/* Returns an upper bound on the correlation of any atom in a row with the residual. */
static float bound_of_row(const fit *work, const level *it, int y) {
    float sum = 0;
    for (int row = gn_max(y - it->radius, 0); row < gn_min(y + it->radius + 1, work->height); row++)
        sum += it->profile[row - y] * work->row_peaks[row];
    return sum / sqrtf(it->norm);
}

/* Finds the atoms that correlate best with the residual. The widest are tried first, since in a large, smooth
 * kernel they rule out most of the rest. */
static void find_best(const fit *work, float min_correlation, atom best[CANDIDATES]) {
    memset(best, 0, CANDIDATES * sizeof *best);
    for (int y = 0; y < work->height; y++) {
        const float *row = work->residual + y * work->width;
        work->row_peaks[y] = fabsf(row[cblas_isamax(work->width, row, 1)]);
    }
    for (int index = work->level_count - 1; index >= 0; index--) {
        const level *it = &work->levels[index];
        int step = gn_max(it->sigma, 1);
        for (int y = work->height / 2 % step; y < work->height; y += step) {
            if (bound_of_row(work, it, y) <= fmaxf(min_correlation, best->correlation))
                continue;
            gather_rows(work, work->residual, it, y, 0, work->width);
            for (int x = work->width / 2 % step; x < work->width; x += step) {
                float correlation = fabsf(gather_columns(work, it, x));
                if (correlation > best->correlation)
                    offer(best, CANDIDATES,
                          (atom){.level = index, .x = x, .y = y, .correlation = correlation});
            }
        }
    }
}

static void activate(fit *work, atom candidate) {
    for (const atom *old = work->atoms; old < work->atoms + work->count; old++)
        if (old->level == candidate.level && old->x == candidate.x && old->y == candidate.y)
            return;
    const level *it = &work->levels[candidate.level];
    gather_rows(work, work->kernel, it, candidate.y, gn_max(candidate.x - it->radius, 0),
                gn_min(candidate.x + it->radius + 1, work->width));
    candidate.product = gather_columns(work, it, candidate.x);
    work->atoms[work->count++] = candidate;
}

/* Solves the lasso for the active atoms, and drops those that get no weight. */
static bool solve_weights(fit *work, float penalty, gn_error *error) {
    const int n = work->count;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            work->gram[i * n + j] = work->gram[j * n + i] =
                (float)product_of(work, &work->atoms[i], &work->atoms[j]);
        work->right[i] = work->atoms[i].product;
        work->weights[i] = work->atoms[i].weight;
    }
    if (!gn_lasso_solve(&(gn_lasso){.count = n, .gram = work->gram, .right = work->right, .penalty = penalty},
                        STEPS_PER_ROUND, work->weights, error))
        return false;
    work->count = 0;
    for (int i = 0; i < n; i++)
        if ((work->atoms[i].weight = work->weights[i]) != 0)
            work->atoms[work->count++] = work->atoms[i];
    return true;
}

static void update_residual(const fit *work) {
    memcpy(work->residual, work->kernel, (size_t)work->width * (size_t)work->height * sizeof(float));
    for (const atom *each = work->atoms; each < work->atoms + work->count; each++) {
        const level *it = &work->levels[each->level];
        int left = gn_max(each->x - it->radius, 0), right = gn_min(each->x + it->radius + 1, work->width);
        for (int y = gn_max(each->y - it->radius, 0); y < gn_min(each->y + it->radius + 1, work->height); y++)
            gn_add_scaled(work->residual + y * work->width + left, it->profile + left - each->x,
                          -each->weight * it->profile[y - each->y], right - left);
    }
}

/* Gathers half as many atoms again as are wanted, so that pruning has a choice. */
static bool gather_atoms(fit *work, int wanted, gn_progress progress, gn_error *error) {
    const int enough = wanted + wanted / 2 + 8;
    float penalty = INFINITY;
    for (int round = 0; round < MAX_ROUNDS && work->count < enough && penalty > MIN_PENALTY; round++) {
        if (!gn_progress_report(progress, (float)work->count / (float)enough))
            return gn_fail(error, "interrupted");
        atom best[CANDIDATES];
        update_residual(work);
        find_best(work, MIN_PENALTY / 2, best);
        float strongest = 0;
        for (int i = 0; i < CANDIDATES; i++)
            strongest = fmaxf(strongest, best[i].correlation);
        penalty = fminf(penalty, PENALTY_DECAY * strongest);
        for (int i = 0; i < CANDIDATES && work->count < work->capacity; i++)
            if (best[i].correlation > penalty)
                activate(work, best[i]);
        if (!solve_weights(work, penalty, error))
            return false;
    }
    return true;
}

/* Prunes the atoms to `wanted`, and refits them without the penalty, which has shrunk their weights. Each
 * weight becomes its atom's sum over the pixels. */
static bool debias(fit *work, int wanted, double sum, float *relative_error, gn_error *error) {
    const size_t n = (size_t)work->count;
    double *gram = gn_alloc(n * (n + 2), sizeof(double), error);
    if (!gram)
        return false;
    double *right = gram + n * n, *weights = right + n, fit_error = 1;
    for (size_t i = 0; i < n; i++) {
        const atom *a = &work->atoms[i];
        double norm = work->levels[a->level].norm;
        for (size_t j = 0; j < n; j++)
            gram[i * n + j] = (product_of(work, a, &work->atoms[j]) + (i == j) * RIDGE) * norm *
                              work->levels[work->atoms[j].level].norm;
        right[i] = a->product * norm;
    }
    bool ok = gn_prune_least_squares(work->count, gram, right, wanted, sum, weights, error);
    for (size_t i = 0; ok && i < n; i++) {
        atom *a = &work->atoms[i];
        double others = 0;
        for (size_t j = 0; j < n; j++)
            others +=
                weights[j] * work->levels[work->atoms[j].level].norm * product_of(work, a, &work->atoms[j]);
        fit_error += weights[i] * work->levels[a->level].norm * (others - 2 * a->product);
        a->weight = (float)weights[i];
    }
    *relative_error = (float)sqrt(fmax(fit_error, 0));
    free(gram);
    return ok;
}

static void list_terms(const fit *work, double factor, gn_terms *terms) {
    const int anchor_x = work->width / 2, anchor_y = work->height / 2;
    for (int index = 0; index < work->level_count; index++)
        for (const atom *each = work->atoms; each < work->atoms + work->count; each++)
            if (each->level == index && each->weight != 0)
                terms->terms[terms->count++] = (gn_kernel_term){
                    .offset_px = gn_vec2((float)(each->x - anchor_x), (float)(each->y - anchor_y)),
                    .variance = (float)variance_of(each),
                    .weight = (float)(factor * each->weight)};
}

bool gn_decompose(const gn_map *kernel, int count, gn_progress progress, gn_terms *terms,
                  float *relative_error, gn_error *error) {
    const int size = kernel->width * kernel->height;
    double sum = 0, squares = 0;
    int pixels = 0;
    for (int i = 0; i < size; i++) {
        double value = gn_mean3(kernel->texels[i]);
        sum += value;
        squares += value * value;
        pixels += value != 0;
    }
    fit work;
    float fit_error = 0;
    bool ok = start_fit(&work, kernel, count, error), is_exact = pixels <= count;
    double norm = is_exact ? 1 : sqrt(squares);
    for (int i = 0; ok && i < size; i++) {
        work.kernel[i] = (float)(gn_mean3(kernel->texels[i]) / norm);
        if (is_exact && work.kernel[i] != 0)
            work.atoms[work.count++] =
                (atom){.level = 0, .x = i % work.width, .y = i / work.width, .weight = work.kernel[i]};
    }
    ok = ok && (is_exact || (gather_atoms(&work, count, progress, error) &&
                             debias(&work, count, sum / norm, &fit_error, error)));
    terms->count = 0;
    if (ok)
        list_terms(&work, norm, terms);
    if (relative_error)
        *relative_error = fit_error;
    free_fit(&work);
    return ok;
}
