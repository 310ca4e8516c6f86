#include "math/solve.h"

#include <math.h>

#include <lapacke.h>

enum { MAX_SWEEPS = 2000 };
static const double SETTLED = 1e-7; /* a sweep's largest step, over the largest unknown */

void gn_normal_add(int n, double *matrix, double *right, const float *row, double value, double weight) {
    for (int i = 0; i < n; i++) {
        double weighted = weight * row[i];
        right[i] += weighted * value;
        for (int j = 0; j < n; j++)
            matrix[i * n + j] += weighted * row[j];
    }
}

bool gn_solve_symmetric(int n, double *matrix, double *right) {
    return LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', n, 1, matrix, n, right, n) == 0;
}

void gn_solve_nonnegative(int n, const double *matrix, const double *right, double *x) {
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        double largest_step = 0, largest = 0;
        for (int i = 0; i < n; i++) {
            double residual = right[i];
            for (int j = 0; j < n; j++)
                residual -= matrix[i * n + j] * x[j];
            double next = fmax(0, x[i] + residual / matrix[i * n + i]);
            largest_step = fmax(largest_step, fabs(next - x[i]));
            largest = fmax(largest, next);
            x[i] = next;
        }
        if (largest_step <= SETTLED * largest)
            return;
    }
}
