/* The solution is linear in the cells' values, so the inverse is one least-squares problem. Its basis is the
 * kernel's output for each cell alone. */
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/solve.h"
#include "operator/poisson/solve.h"

/* The weights of both regularisers are relative to the data's mean weight on a cell. */
static const double SMOOTHNESS = 0.3, PULL_TO_MEAN = 1e-5;

typedef struct {
    const gn_poisson_kernel *kernel;
    gn_domain_grid grid;
    int cells, pixels;
    /* One picture for each cell, 0 where nothing is known, and then one for each channel to be matched. */
    float *basis, *targets;
    vec3s mean; /* Mean of the known values, which is subtracted from the targets. */
    double *matrix, *factor, *solutions;
} inverse_job;

static bool draw_basis(const inverse_job *job, gn_error *error) {
    const vec3s one = gn_grey(1);
    for (int cell = 0; cell < job->cells; cell++)
        if (!gn_poisson_draw(job->kernel, &job->grid, cell, 1, &one, 1,
                             job->basis + (size_t)cell * (size_t)job->pixels, error))
            return false;
    return true;
}

/* Gathers the targets, and makes each known pixel's basis values add up to 1, as gn_poisson_solve does. */
static bool take_known(inverse_job *job, const gn_map *known, const gn_map *values, gn_error *error) {
    const gn_domain_grid *grid = &job->grid;
    int count = 0;
    for (int pixel = 0; pixel < job->pixels; pixel++) {
        if (!grid->canvas.region_of[pixel])
            continue;
        int x, y;
        gn_domain_grid_pixel(grid, pixel, &x, &y);
        float total = cblas_sasum(job->cells, job->basis + pixel, job->pixels);
        bool usable = total > 0.5f && (!known || gn_mean3(*gn_map_at(known, x, y)) > 0.5f);
        vec3s value = *gn_map_at(values, x, y);
        if (usable)
            job->mean = gn_along(job->mean, glms_vec3_sub(value, job->mean), 1 / (float)++count);
        cblas_sscal(job->cells, usable ? 1 / total : 0, job->basis + pixel, job->pixels);
        for (int c = 0; c < 3; c++)
            job->targets[c * job->pixels + pixel] = value.raw[c];
    }
    for (int i = 0; i < 3 * job->pixels; i++)
        job->targets[i] -= job->mean.raw[i / job->pixels];
    return count || gn_fail(error, "too little of the inside is known; mark patches at least %d pixels wide",
                            grid->spacing);
}

static bool solve_cells(const inverse_job *job, gn_error *error) {
    const int n = job->cells;
    float *products = gn_alloc((size_t)n * (size_t)(n + 3), sizeof *products, error);
    if (!products)
        return false;
    /* The targets lie just after the basis, so one product gives both sides of the normal equations. */
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n + 3, n, job->pixels, 1, job->basis, job->pixels,
                job->basis, job->pixels, 0, products, n);
    double weight = 0;
    for (int i = 0; i < n * (n + 3); i++)
        *(i < n * n ? &job->matrix[i] : &job->solutions[i - n * n]) = products[i];
    free(products);
    for (int i = 0; i < n; i++)
        weight += job->matrix[i * n + i] / n;
    for (int i = 0; i < n; i++) {
        int next = job->kernel->domain.cells[i].next;
        job->matrix[i * n + i] += weight * (SMOOTHNESS + PULL_TO_MEAN * n);
        job->matrix[next * n + next] += weight * SMOOTHNESS;
        job->matrix[i * n + next] -= weight * SMOOTHNESS;
        job->matrix[next * n + i] -= weight * SMOOTHNESS;
    }
    for (int c = 0; c < 3; c++)
        if (!gn_solve_symmetric(n, memcpy(job->factor, job->matrix, (size_t)n * (size_t)n * sizeof(double)),
                                job->solutions + c * n))
            return gn_fail(error, "the known values do not settle the boundary's");
    return true;
}

static void paint_walls(const inverse_job *job, const gn_map *values) {
    const gn_domain *domain = &job->kernel->domain;
    for (const gn_edge *edge = domain->edges; edge < domain->edges + domain->edge_count; edge++)
        for (int c = 0; c < 3; c++)
            gn_map_at(values, edge->x, edge->y)->raw[c] =
                job->mean.raw[c] + (float)job->solutions[c * job->cells + edge->cell];
}

bool gn_poisson_invert(const gn_poisson_kernel *kernel, const gn_map *known, const gn_map *values,
                       gn_error *error) {
    inverse_job job = {.kernel = kernel, .cells = kernel->domain.cell_count};
    const size_t n = (size_t)job.cells;
    bool ok = gn_domain_grid_init(&job.grid, &kernel->domain, gn_poisson_spacing(&kernel->domain), error) &&
              (job.basis = gn_alloc((n + 3) * (size_t)job.grid.canvas.size, sizeof(float), error)) &&
              (job.matrix = gn_alloc(n * (2 * n + 3), sizeof(double), error));
    if (ok) {
        job.pixels = job.grid.canvas.size;
        job.targets = job.basis + n * (size_t)job.pixels;
        job.factor = job.matrix + n * n;
        job.solutions = job.factor + n * n;
    }
    ok = ok && draw_basis(&job, error) && take_known(&job, known, values, error) && solve_cells(&job, error);
    if (ok)
        paint_walls(&job, values);
    free(job.basis);
    free(job.matrix);
    gn_canvas_free(&job.grid.canvas);
    return ok;
}
