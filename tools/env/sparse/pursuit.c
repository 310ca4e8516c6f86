#include "env/sparse/pursuit.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/solve.h"

enum { SIGNAL_ROWS = 128, PEAKS = 2, SWAP_ROUNDS = 4, L1_ROUNDS = 12 };
enum { MAX_TERMS = 1 + GN_MAX_ATOMS + PEAKS }; /* Term 0 is the constant. */
_Static_assert((int)MAX_TERMS <= (int)GN_MAX_NONNEGATIVE, "the solver must take every term");

static const double L1_PENALTY = 5e-4, RIDGE = 1e-6; /* Both weights assume a signal of unit norm. */
static const float SAME_PEAK_COSINE = 0.97f;

typedef struct {
    int count;
    int terms[MAX_TERMS]; /* Indices into the coder's pool. */
    double colours[3][MAX_TERMS];
    double reduction; /* How much the terms reduce the squared error. */
} support;

typedef struct {
    const gn_correlator *correlator;
    bool allow_negative;
    int size;
    float signal[3][GN_MAX_HARMONICS], length;
    /* The pool: the support's atoms, and those on trial. */
    int candidates[MAX_TERMS];
    float coefficients[MAX_TERMS][GN_MAX_HARMONICS];
    double gram[MAX_TERMS][MAX_TERMS], products[3][MAX_TERMS];
    support best;
    double matrix[MAX_TERMS * MAX_TERMS], scratch[MAX_TERMS * MAX_TERMS];
    float gradient[];
} coder;

static void update_products(coder *work, int term) {
    for (int other = 0; other < MAX_TERMS; other++)
        work->gram[term][other] = work->gram[other][term] =
            cblas_dsdot(work->size, work->coefficients[term], 1, work->coefficients[other], 1);
    for (int c = 0; c < 3; c++)
        work->products[c][term] = cblas_dsdot(work->size, work->coefficients[term], 1, work->signal[c], 1);
}

static double length_of(const support *set, int i) {
    return sqrt(set->colours[0][i] * set->colours[0][i] + set->colours[1][i] * set->colours[1][i] +
                set->colours[2][i] * set->colours[2][i]);
}

static bool solve_channel(coder *work, support *set, const double *ridges, int c) {
    int n = set->count;
    double right[MAX_TERMS];
    for (int i = 0; i < n; i++) {
        right[i] = work->products[c][set->terms[i]];
        for (int j = 0; j < n; j++)
            work->matrix[i * n + j] = work->gram[set->terms[i]][set->terms[j]] + (i == j ? ridges[i] : 0);
    }
    if (!gn_solve_partly_nonnegative(n, work->allow_negative ? 0 : n, work->matrix, right, work->scratch,
                                     set->colours[c]))
        return false;
    for (int i = 0; i < n; i++) /* At the optimum, x.G.x = x.b - x.R.x. */
        set->reduction += set->colours[c][i] * (right[i] + ridges[i] * set->colours[c][i]);
    return true;
}

/* Fits the colours, with the L1 penalty as iteratively reweighted ridges. A failure sets the reduction to
 * minus infinity, so the set is never chosen. */
static void fit_colours(coder *work, support *set) {
    double ridges[MAX_TERMS] = {0};
    for (int round = 0; round < (work->allow_negative ? L1_ROUNDS : 1); round++) {
        for (int i = 0; i < set->count; i++)
            ridges[i] = RIDGE + (round && i ? L1_PENALTY / (length_of(set, i) + 1e-9) : 0);
        set->reduction = 0;
        for (int c = 0; c < 3; c++)
            if (!solve_channel(work, set, ridges, c)) {
                set->reduction = -INFINITY;
                return;
            }
    }
}

static void remove_term(support *set, int i) {
    set->terms[i] = set->terms[--set->count];
    for (int c = 0; c < 3; c++)
        set->colours[c][i] = set->colours[c][set->count];
}

/* Applies the hard threshold, and also drops atoms whose colour has fallen to zero. */
static void keep_strongest(support *set, int atoms) {
    while (set->count > 1) {
        int weakest = 1;
        for (int i = 2; i < set->count; i++)
            weakest = length_of(set, i) < length_of(set, weakest) ? i : weakest;
        if (set->count <= 1 + atoms && length_of(set, weakest) > 1e-7)
            return;
        remove_term(set, weakest);
    }
}

static bool find_gradient(coder *work, gn_error *error) {
    float residual[GN_MAX_HARMONICS] = {0};
    for (int c = 0; c < 3; c++) {
        cblas_saxpy(work->size, 1.0f / 3, work->signal[c], 1, residual, 1);
        for (int i = 0; i < work->best.count; i++)
            cblas_saxpy(work->size, (float)-work->best.colours[c][i] / 3,
                        work->coefficients[work->best.terms[i]], 1, residual, 1);
    }
    return gn_correlate(work->correlator, residual, work->gradient, error);
}

static bool contains(const support *set, int term) {
    for (int i = 0; i < set->count; i++)
        if (set->terms[i] == term)
            return true;
    return false;
}

/* Takes a step of steepest descent at just one peak of the gradient, since its neighbours would only repeat
 * it. Returns the peak's direction. A peak near `taken` is skipped; a zero vector skips none. */
static vec3s add_peak(coder *work, support *set, vec3s taken) {
    int peak = 0, term = 1;
    float steepest = 0;
    for (int i = 0, count = gn_candidate_count(work->correlator); i < count; i++) {
        float slope = work->allow_negative ? fabsf(work->gradient[i]) : work->gradient[i];
        if (slope > steepest && glms_vec3_dot(gn_candidate_atom(work->correlator, i, NULL).frame.col[2],
                                              taken) < SAME_PEAK_COSINE) {
            steepest = slope;
            peak = i;
        }
    }
    while (contains(set, term))
        term++;
    work->candidates[term] = peak;
    vec3s centre = gn_candidate_atom(work->correlator, peak, work->coefficients[term]).frame.col[2];
    update_products(work, term);
    for (int c = 0; c < 3; c++)
        set->colours[c][set->count] = work->gradient[peak];
    set->terms[set->count++] = term;
    return centre;
}

/* Neighbouring filters are so alike that thresholding can undo good choices, so each number of new atoms is
 * tried, and only a better set is taken. Returns whether there was one. */
static bool take_step(coder *work, int atoms) {
    support grown = work->best;
    vec3s taken = gn_grey(0);
    bool improved = false;
    for (int i = 0; i < PEAKS; i++) {
        taken = add_peak(work, &grown, taken);
        support tried = grown;
        keep_strongest(&tried, atoms);
        fit_colours(work, &tried);
        if (tried.reduction > work->best.reduction + 1e-9) {
            work->best = tried;
            improved = true;
        }
    }
    keep_strongest(&work->best, atoms);
    return improved;
}

static bool take_signal(coder *work, const gn_map *signal, gn_error *error) {
    gn_map small;
    if (!gn_map_resampled(signal, gn_clamp(signal->height, SIGNAL_ROWS / 2, SIGNAL_ROWS), &small, error))
        return false;
    gn_map_harmonics(&small, gn_correlator_harmonics(work->correlator), work->signal);
    gn_map_free(&small);
    work->length = fmaxf(cblas_snrm2(3 * GN_MAX_HARMONICS, (float *)work->signal, 1), 1e-30f);
    cblas_sscal(3 * GN_MAX_HARMONICS, 1 / work->length, (float *)work->signal, 1);
    work->coefficients[0][0] = 1;
    update_products(work, 0);
    work->best.count = 1;
    fit_colours(work, &work->best);
    return true;
}

static void write_code(const coder *work, gn_code *code) {
    const support *set = &work->best;
    code->count = 0;
    for (int i = 0; i < set->count; i++) {
        vec3s rgb = glms_vec3_scale(
            gn_vec3((float)set->colours[0][i], (float)set->colours[1][i], (float)set->colours[2][i]),
            work->length);
        if (i == 0) {
            code->constant = glms_vec3_divs(rgb, sqrtf(4 * GLM_PIf));
        } else {
            gn_atom *atom = &code->atoms[code->count++];
            *atom = gn_candidate_atom(work->correlator, work->candidates[set->terms[i]], NULL);
            atom->rgb = glms_vec3_mul(atom->rgb, rgb);
        }
    }
}

bool gn_code_pursue(const gn_correlator *correlator, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error) {
    coder *work = gn_alloc(1, sizeof *work + (size_t)gn_candidate_count(correlator) * sizeof(float), error);
    if (!work)
        return false;
    work->correlator = correlator;
    work->allow_negative = options->allow_negative;
    work->size = gn_harmonics_count(gn_correlator_harmonics(correlator)->last_band);
    bool ok = take_signal(work, signal, error);
    for (int round = 1, rounds = options->atoms + SWAP_ROUNDS; ok && round <= rounds; round++) {
        ok = (gn_progress_report(options->progress, (float)round / (float)rounds) ||
              gn_fail(error, "interrupted")) &&
             find_gradient(work, error);
        if (ok && !take_step(work, gn_min(round, options->atoms)))
            break;
    }
    if (ok)
        write_code(work, code);
    free(work);
    return ok;
}
