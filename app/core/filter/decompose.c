/* The dictionary has single pixels, and Gaussians whose spread doubles from one pixel up, each on a grid as
 * fine as its spread. It is far too large to fit at once. In each round the atoms that agree best with what
 * is still missing join those in use, and SpaRSA weighs them under a lower penalty than before. */
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/filter/terms.h"
#include "core/math/lasso.h"
#include "core/math/solve.h"

enum { MAX_LEVELS = 12, MAX_ROUNDS = 24, STEPS_PER_ROUND = 250, NEWCOMERS = 300, REACH_IN_SPREADS = 5 };

static const float PENALTY_DECAY = 0.5f, LEAST_PENALTY = 1e-5f;
static const double RIDGE = 1e-5; /* neighbouring atoms are nearly dependent */

typedef struct {
    int level, x, y;
    float weight;    /* of the atom at unit length */
    float product;   /* with the kernel */
    float agreement; /* the size of its product with the residual */
} atom;

typedef struct {
    int spread, radius;
    float length;   /* of an atom whose sum is 1 */
    float *profile; /* points at its middle; the atom of unit length is this across times this down */
} level;

typedef struct {
    int width, height;
    float *kernel, *residual, *row, *row_peaks; /* the first has a length of 1 */
    int level_count;
    level levels[MAX_LEVELS];
    int count, capacity;
    atom *atoms;
    float *gram, *right, *weights;
} fit;

static int spread_of(int level_index) {
    return level_index ? 1 << (level_index - 1) : 0;
}

static double variance_of(const atom *it) {
    return (double)spread_of(it->level) * spread_of(it->level);
}

/* Two Gaussians' product is a Gaussian in their distance. A pixel counts as one of no width. Between two of
 * the narrowest, the sum over pixels differs from the integral by a term of Poisson's formula. */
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
           (2 * GLM_PI * variance * work->levels[a->level].length * work->levels[b->level].length);
}

static bool add_level(fit *work, gn_error *error) {
    level *it = &work->levels[work->level_count];
    it->spread = spread_of(work->level_count);
    it->radius = REACH_IN_SPREADS * it->spread;
    float *values = gn_alloc(2 * (size_t)it->radius + 1, sizeof(float), error), spread = (float)it->spread;
    if (!values)
        return false;
    work->level_count++;
    it->profile = values + it->radius;
    it->length = it->spread ? 1 / (2 * sqrtf(GLM_PIf) * spread) : 1;
    for (int i = -it->radius; i <= it->radius; i++)
        it->profile[i] = it->spread ? expf(-(float)i * (float)i / (2 * spread * spread)) /
                                          (sqrtf(2 * GLM_PIf * it->length) * spread)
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
    size_t size = (size_t)kernel->width * (size_t)kernel->height, most = 2 * (size_t)wanted + 2 * NEWCOMERS;
    *work = (fit){kernel->width, kernel->height, .capacity = (int)most};
    if (!(work->kernel =
              gn_alloc(2 * size + (size_t)kernel->width + (size_t)kernel->height, sizeof(float), error)) ||
        !(work->atoms = gn_alloc(most, sizeof(atom), error)) ||
        !(work->gram = gn_alloc(most * (most + 2), sizeof(float), error)))
        return false;
    work->residual = work->kernel + size;
    work->row = work->residual + size;
    work->row_peaks = work->row + kernel->width;
    work->right = work->gram + most * most;
    work->weights = work->right + most;
    bool ok = true;
    while (ok && work->level_count < MAX_LEVELS &&
           4 * spread_of(work->level_count) <= gn_max(kernel->width, kernel->height))
        ok = add_level(work, error);
    return ok;
}

/* The first half of the products of one row of atoms with a picture, for so many of its columns. */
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

/* Keeps the best in a heap with the weakest on top. */
static void offer(atom *heap, int count, atom newcomer) {
    int at = 0;
    for (int child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].agreement < heap[child].agreement;
        if (heap[child].agreement >= newcomer.agreement)
            break;
        heap[at] = heap[child];
    }
    heap[at] = newcomer;
}

/* No atom of a row can agree with the residual by more than this. */
static float bound_of_row(const fit *work, const level *it, int y) {
    float sum = 0;
    for (int row = gn_max(y - it->radius, 0); row < gn_min(y + it->radius + 1, work->height); row++)
        sum += it->profile[row - y] * work->row_peaks[row];
    return sum / sqrtf(it->length);
}

/* The widest come first, since in a large, smooth kernel they rule out most of the rest. */
static void find_best(const fit *work, float least, atom best[NEWCOMERS]) {
    memset(best, 0, NEWCOMERS * sizeof *best);
    for (int y = 0; y < work->height; y++) {
        const float *row = work->residual + y * work->width;
        work->row_peaks[y] = fabsf(row[cblas_isamax(work->width, row, 1)]);
    }
    for (int index = work->level_count - 1; index >= 0; index--) {
        const level *it = &work->levels[index];
        int step = gn_max(it->spread, 1);
        for (int y = work->height / 2 % step; y < work->height; y += step) {
            if (bound_of_row(work, it, y) <= fmaxf(least, best->agreement))
                continue;
            gather_rows(work, work->residual, it, y, 0, work->width);
            for (int x = work->width / 2 % step; x < work->width; x += step) {
                float agreement = fabsf(gather_columns(work, it, x));
                if (agreement > best->agreement)
                    offer(best, NEWCOMERS, (atom){index, x, y, .agreement = agreement});
            }
        }
    }
}

static void admit(fit *work, atom newcomer) {
    for (const atom *old = work->atoms; old < work->atoms + work->count; old++)
        if (old->level == newcomer.level && old->x == newcomer.x && old->y == newcomer.y)
            return;
    const level *it = &work->levels[newcomer.level];
    gather_rows(work, work->kernel, it, newcomer.y, gn_max(newcomer.x - it->radius, 0),
                gn_min(newcomer.x + it->radius + 1, work->width));
    newcomer.product = gather_columns(work, it, newcomer.x);
    work->atoms[work->count++] = newcomer;
}

/* Drops the atoms that get no weight. */
static bool weigh(fit *work, float penalty, gn_error *error) {
    const int n = work->count;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            work->gram[i * n + j] = work->gram[j * n + i] =
                (float)product_of(work, &work->atoms[i], &work->atoms[j]);
        work->right[i] = work->atoms[i].product;
        work->weights[i] = work->atoms[i].weight;
    }
    if (!gn_lasso_solve(&(gn_lasso){n, work->gram, work->right, penalty}, STEPS_PER_ROUND, work->weights,
                        error))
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

/* Gathers half as many again as are wanted, to choose from. */
static bool gather_atoms(fit *work, int wanted, gn_progress progress, gn_error *error) {
    const int enough = wanted + wanted / 2 + 8;
    float penalty = INFINITY;
    for (int round = 0; round < MAX_ROUNDS && work->count < enough && penalty > LEAST_PENALTY; round++) {
        if (!gn_progress_report(progress, (float)work->count / (float)enough))
            return gn_fail(error, "interrupted");
        atom best[NEWCOMERS];
        update_residual(work);
        find_best(work, LEAST_PENALTY / 2, best);
        float strongest = 0;
        for (int i = 0; i < NEWCOMERS; i++)
            strongest = fmaxf(strongest, best[i].agreement);
        penalty = fminf(penalty, PENALTY_DECAY * strongest);
        for (int i = 0; i < NEWCOMERS && work->count < work->capacity; i++)
            if (best[i].agreement > penalty)
                admit(work, best[i]);
        if (!weigh(work, penalty, error))
            return false;
    }
    return true;
}

/* The penalty has shrunk the weights, so they are fitted again without it. They become each atom's sum. */
static bool settle(fit *work, int wanted, double sum, float *misfit, gn_error *error) {
    const size_t n = (size_t)work->count;
    double *gram = gn_alloc(n * (n + 2), sizeof(double), error);
    if (!gram)
        return false;
    double *right = gram + n * n, *weights = right + n, missed = 1;
    for (size_t i = 0; i < n; i++) {
        const atom *a = &work->atoms[i];
        double length = work->levels[a->level].length;
        for (size_t j = 0; j < n; j++)
            gram[i * n + j] = (product_of(work, a, &work->atoms[j]) + (i == j) * RIDGE) * length *
                              work->levels[work->atoms[j].level].length;
        right[i] = a->product * length;
    }
    bool ok = gn_prune_least_squares(work->count, gram, right, wanted, sum, weights, error);
    for (size_t i = 0; ok && i < n; i++) {
        atom *a = &work->atoms[i];
        double others = 0;
        for (size_t j = 0; j < n; j++)
            others +=
                weights[j] * work->levels[work->atoms[j].level].length * product_of(work, a, &work->atoms[j]);
        missed += weights[i] * work->levels[a->level].length * (others - 2 * a->product);
        a->weight = (float)weights[i];
    }
    *misfit = (float)sqrt(fmax(missed, 0));
    free(gram);
    return ok;
}

static void list_terms(const fit *work, double factor, gn_terms *terms) {
    const int anchor_x = work->width / 2, anchor_y = work->height / 2;
    for (int index = 0; index < work->level_count; index++)
        for (const atom *each = work->atoms; each < work->atoms + work->count; each++)
            if (each->level == index && each->weight != 0)
                terms->terms[terms->count++] =
                    (gn_kernel_term){gn_vec2((float)(each->x - anchor_x), (float)(each->y - anchor_y)),
                                     (float)variance_of(each), (float)(factor * each->weight)};
}

bool gn_decompose(const gn_map *kernel, int count, gn_progress progress, gn_terms *terms, float *misfit,
                  gn_error *error) {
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
    float missed = 0;
    bool ok = start_fit(&work, kernel, count, error), is_exact = pixels <= count;
    double length = is_exact ? 1 : sqrt(squares);
    for (int i = 0; ok && i < size; i++) {
        work.kernel[i] = (float)(gn_mean3(kernel->texels[i]) / length);
        if (is_exact && work.kernel[i] != 0)
            work.atoms[work.count++] = (atom){0, i % work.width, i / work.width, .weight = work.kernel[i]};
    }
    ok = ok && (is_exact || (gather_atoms(&work, count, progress, error) &&
                             settle(&work, count, sum / length, &missed, error)));
    terms->count = 0;
    if (ok)
        list_terms(&work, length, terms);
    if (misfit)
        *misfit = missed;
    free_fit(&work);
    return ok;
}
