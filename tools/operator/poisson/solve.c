#include "operator/poisson/solve.h"

#include <stdlib.h>

enum { FALLBACK_WALKS = 64, RELAXED_SPACINGS = 2 };

static const float MAX_LOST_WEIGHT = 0.4f; /* A pixel's kernel weights should add up to 1. */

/* The state of one solve. The boundary is a copy, since the picture is overwritten. */
typedef struct {
    const gn_domain *domain;
    const gn_map *values;
    gn_map boundary;
    int walks;

    /* The remaining fields are used only with a kernel. */
    const gn_poisson_kernel *kernel;
    gn_domain_grid grid;
    int channels;
    /* The kernel's two inputs are the cells' values less their minimum, and all ones. */
    vec3s minimum, *cells[2];
    float *pictures[2];
    bool drawn[2];
} solve_job;

static bool copy_boundary(solve_job *job, gn_error *error) {
    const gn_map *values = job->values;
    if (!gn_map_alloc(&job->boundary, values->width, values->height, error))
        return false;
    for (const gn_edge *edge = job->domain->edges; edge < job->domain->edges + job->domain->edge_count;
         edge++)
        *gn_map_at(&job->boundary, edge->x, edge->y) = *gn_map_at(values, edge->x, edge->y);
    return true;
}

/* Dividing by the kernel's output for all ones makes constants exact, and cancels most of the fit's ripple. A
 * nook that the fit's grid missed is left to walks. */
static void finish_row(void *context, int y) {
    const solve_job *job = context;
    const gn_canvas *canvas = &job->grid.canvas;
    for (int x = 0; x < job->domain->width; x++) {
        if (!gn_domain_component(job->domain, x, y))
            continue;
        int pixel = job->kernel ? gn_canvas_index(canvas, x - job->grid.left, y - job->grid.top) : 0;
        float total = job->kernel ? job->pictures[1][pixel] : 0;
        vec3s *value = gn_map_at(job->values, x, y);
        if (!(total > 1 - MAX_LOST_WEIGHT && isfinite(total))) {
            *value = gn_domain_estimate(job->domain, &job->boundary, x, y, job->walks);
            continue;
        }
        for (int c = 0; c < 3; c++)
            value->raw[c] =
                job->minimum.raw[c] + job->pictures[0][c % job->channels * canvas->size + pixel] / total;
    }
}

bool gn_poisson_solve_by_walks(const gn_domain *domain, int walks, const gn_map *values, gn_progress progress,
                               gn_error *error) {
    solve_job job = {.domain = domain, .values = values, .walks = walks};
    bool ok = copy_boundary(&job, error) && (gn_parallel_for(domain->height, finish_row, &job, progress) ||
                                             gn_fail(error, "the walks were cancelled"));
    gn_map_free(&job.boundary);
    return ok;
}

static void gather_cells(solve_job *job) {
    const gn_domain *domain = job->domain;
    vec3s *means = job->cells[0];
    for (const gn_edge *edge = domain->edges; edge < domain->edges + domain->edge_count; edge++)
        means[edge->cell] = gn_along(means[edge->cell], *gn_map_at(job->values, edge->x, edge->y),
                                     1 / (float)domain->cells[edge->cell].edge_count);
    job->minimum = gn_grey(INFINITY);
    job->channels = 1;
    for (int i = 0; i < domain->cell_count; i++) {
        job->minimum = glms_vec3_minv(job->minimum, means[i]);
        job->channels = means[i].x == means[i].y && means[i].y == means[i].z ? job->channels : 3;
    }
    for (int i = 0; i < domain->cell_count; i++) {
        means[i] = glms_vec3_sub(means[i], job->minimum);
        job->cells[1][i] = gn_grey(1);
    }
}

static void draw_picture(void *context, int index) {
    solve_job *job = context;
    int channels = index ? 1 : job->channels;
    job->pictures[index] = gn_alloc((size_t)channels * (size_t)job->grid.canvas.size, sizeof(float), NULL);
    job->drawn[index] =
        job->pictures[index] && gn_poisson_draw(job->kernel, &job->grid, 0, job->domain->cell_count,
                                                job->cells[index], channels, job->pictures[index], NULL);
}

/* The Gaussians are too wide to meet a wall sharply, and some reach through a thin one. So a band along the
 * walls is settled by over-relaxation, between the walls' own values and the kernel's further in. */
static bool relax_near_walls(const solve_job *job, gn_error *error) {
    const gn_domain *domain = job->domain;
    const int band = RELAXED_SPACINGS * gn_poisson_spacing(domain);
    const float over_relaxation = 2 / (1 + sinf(GLM_PIf / (float)(band + 1)));
    int count = 0, *pixels = gn_alloc((size_t)domain->width * (size_t)domain->height, sizeof *pixels, error);
    if (!pixels)
        return false;
    for (int y = 0; y < domain->height; y++)
        for (int x = 0; x < domain->width; x++)
            if (gn_domain_component(domain, x, y) &&
                domain->distances[gn_domain_index(domain, x, y)] <= (float)band)
                pixels[count++] = y * GN_MAX_DOMAIN_SIDE + x;
    for (int sweep = 0; sweep < 2 * band; sweep++)
        for (int i = 0; i < count; i++) {
            int x = pixels[i] % GN_MAX_DOMAIN_SIDE, y = pixels[i] / GN_MAX_DOMAIN_SIDE;
            vec3s *value = gn_map_at(job->values, x, y);
            *value = gn_along(
                *value,
                glms_vec3_sub(gn_domain_neighbours(domain, job->values, &job->boundary, x, y), *value),
                over_relaxation);
        }
    free(pixels);
    return true;
}

bool gn_poisson_solve(const gn_poisson_kernel *kernel, const gn_map *values, gn_error *error) {
    const gn_domain *domain = &kernel->domain;
    solve_job job = {.domain = domain, .values = values, .walks = FALLBACK_WALKS, .kernel = kernel};
    bool ok = copy_boundary(&job, error) && gn_domain_grid_init(&job.grid, domain, 1, error) &&
              (job.cells[0] = gn_alloc((size_t)domain->cell_count, sizeof(vec3s), error)) &&
              (job.cells[1] = gn_alloc((size_t)domain->cell_count, sizeof(vec3s), error));
    if (ok) {
        gather_cells(&job);
        gn_parallel_for(2, draw_picture, &job, (gn_progress){0});
        ok = (job.drawn[0] && job.drawn[1]) || gn_fail(error, "out of memory");
    }
    ok = ok && gn_parallel_for(domain->height, finish_row, &job, (gn_progress){0}) &&
         relax_near_walls(&job, error);
    for (int i = 0; i < 2; i++) {
        free(job.cells[i]);
        free(job.pictures[i]);
    }
    gn_canvas_free(&job.grid.canvas);
    gn_map_free(&job.boundary);
    return ok;
}
