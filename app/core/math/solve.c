#include "core/math/solve.h"

#include <math.h>

#include <lapacke.h>

#include "core/vectorised.h"

/* The vectors are explicit, so that this loop, in which face fitting spends most of its time, stays quick
 * under the sanitizers. */
GN_VECTORISED static void add_scaled(float *restrict to, const float *from, float factor, int count) {
    typedef float lanes __attribute__((vector_size(32), aligned(4), may_alias));
    enum { LANES = sizeof(lanes) / sizeof(float) };
    int i = 0;
    for (; i + LANES <= count; i += LANES)
        *(lanes *)(to + i) += factor * *(const lanes *)(from + i);
    for (; i < count; i++)
        to[i] += factor * from[i];
}

/* This wrapper exists because Clang 14 cannot link to a GN_VECTORISED function from another file. */
void gn_add_scaled(float *restrict to, const float *from, float factor, int count) {
    add_scaled(to, from, factor, count);
}

void gn_normal_eliminate_last(int n, double *matrix, double *right) {
    int last = n - 1;
    for (int i = 0; i < last; i++) {
        double factor = matrix[last * n + i] / matrix[last * n + last];
        right[i] -= factor * right[last];
        for (int j = 0; j < last; j++)
            matrix[i * last + j] = matrix[i * n + j] - factor * matrix[last * n + j];
    }
}

bool gn_solve_symmetric(int n, double *matrix, double *right) {
    return LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', n, 1, matrix, n, right, n) == 0;
}

/* Solves for the unknowns that are free, with the rest at zero. */
static bool solve_free(int n, const double *matrix, const double *right, const bool *is_free, double *scratch,
                       double *x) {
    double packed[GN_MAX_NONNEGATIVE];
    int chosen[GN_MAX_NONNEGATIVE], count = 0;
    for (int i = 0; i < n; i++)
        if (is_free[i])
            chosen[count++] = i;
    for (int i = 0; i < count; i++) {
        packed[i] = right[chosen[i]];
        for (int j = 0; j < count; j++)
            scratch[i * count + j] = matrix[chosen[i] * n + chosen[j]];
    }
    if (count && !gn_solve_symmetric(count, scratch, packed))
        return false;
    for (int i = 0; i < n; i++)
        x[i] = 0;
    for (int i = 0; i < count; i++)
        x[chosen[i]] = packed[i];
    return true;
}

/* Returns whether an unknown breaks the optimality conditions: it is free and negative, or it is held at zero
 * and raising it would lower the cost. */
static bool is_infeasible(int n, const double *matrix, const double *right, const double *x, int i,
                          bool is_free) {
    if (is_free)
        return x[i] < 0;
    double descent = right[i];
    for (int j = 0; j < n; j++)
        descent -= matrix[i * n + j] * x[j];
    return descent > 1e-9 * fabs(right[i]);
}

/* Uses block principal pivoting (Portugal, Judice and Vicente), which exchanges all infeasible unknowns at
 * once. While that makes no progress, only the last one is exchanged, which is sure to terminate. */
bool gn_solve_partly_nonnegative(int n, int bounded, const double *matrix, const double *right,
                                 double *scratch, double *x) {
    enum { MAX_STALLED_ROUNDS = 3, MAX_ROUNDS = 1000 };
    bool is_free[GN_MAX_NONNEGATIVE];
    for (int i = 0; i < n; i++)
        is_free[i] = i >= bounded || x[i] > 0;
    for (int round = 0, fewest = n + 1, best_round = 0;
         round < MAX_ROUNDS && solve_free(n, matrix, right, is_free, scratch, x); round++) {
        int infeasible[GN_MAX_NONNEGATIVE], count = 0;
        for (int i = 0; i < bounded; i++)
            if (is_infeasible(n, matrix, right, x, i, is_free[i]))
                infeasible[count++] = i;
        if (!count)
            return true;
        if (count < fewest) {
            fewest = count;
            best_round = round;
        }
        for (int i = round - best_round > MAX_STALLED_ROUNDS ? count - 1 : 0; i < count; i++)
            is_free[infeasible[i]] = !is_free[infeasible[i]];
    }
    return false;
}

bool gn_solve_nonnegative(int n, const double *matrix, const double *right, double *scratch, double *x) {
    return gn_solve_partly_nonnegative(n, n, matrix, right, scratch, x);
}

bool gn_normal_variances(int n, double *matrix, double *variances) {
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, matrix, n) ||
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', n, matrix, n))
        return false;
    for (int i = 0; i < n; i++)
        variances[i] = matrix[i * n + i];
    return true;
}
