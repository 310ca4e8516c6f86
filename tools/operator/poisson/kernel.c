#include "operator/poisson/kernel.h"

#include <stdlib.h>

#include "core/operator/apply.h"
#include "core/operator/fit.h"

enum { FITTED_PIXELS = 16000, WALKS = 768, PIXELS_PER_TASK = 256 };

static const float WALKING_FRACTION = 0.25f; /* The walks' part of the progress bar. */
static const float WIDEST_BLUR = 1 / 12.0f;  /* A fraction of the walls' total length. */
static const float CELL_VARIANCE = 0.2f;
static const float MERGE_SIGMAS = 1;

void gn_poisson_kernel_free(gn_poisson_kernel *kernel) {
    gn_domain_free(&kernel->domain);
    gn_planar_kernel_free(&kernel->gaussians);
}

static gn_region box_around(const gn_domain *domain) {
    gn_region box = {domain->width, domain->height, 0, 0};
    for (const gn_edge *edge = domain->edges; edge < domain->edges + domain->edge_count; edge++)
        box = gn_region_with(box, edge->x, edge->y);
    return box;
}

/* A sparse drawing gets a finer grid than a full one, but not a huge canvas. */
int gn_poisson_spacing(const gn_domain *domain) {
    gn_region box = box_around(domain);
    int white = 0, area = (box.right - box.left + 1) * (box.bottom - box.top + 1);
    for (int i = 0; i < gn_domain_index(domain, 0, domain->height); i++)
        white += domain->inside[i];
    return (int)ceilf(sqrtf((float)gn_max(white, area / 3) / FITTED_PIXELS));
}

bool gn_domain_grid_init(gn_domain_grid *grid, const gn_domain *domain, int spacing, gn_error *error) {
    gn_region box = box_around(domain);
    int width = box.right - box.left + 1, height = box.bottom - box.top + 1;
    *grid = (gn_domain_grid){.left = box.left + (width - 1) % spacing / 2,
                             .top = box.top + (height - 1) % spacing / 2,
                             .spacing = spacing};
    if (!gn_canvas_init(&grid->canvas, (width - 1) / spacing + 1, (height - 1) / spacing + 1,
                        domain->component_count, error))
        return false;
    for (int y = 0; y < grid->canvas.height; y++)
        for (int x = 0; x < grid->canvas.width; x++)
            gn_canvas_assign(&grid->canvas, x, y,
                             gn_domain_component(domain, grid->left + spacing * x, grid->top + spacing * y));
    return true;
}

void gn_domain_grid_pixel(const gn_domain_grid *grid, int index, int *x, int *y) {
    vec2s at = gn_canvas_position(&grid->canvas, index);
    *x = grid->left + grid->spacing * (int)at.x;
    *y = grid->top + grid->spacing * (int)at.y;
}

typedef struct {
    const gn_domain *domain;
    const gn_domain_grid *grid;
    const gn_slices *table;
} walk_job;

static void walk_from_pixels(void *context, int task) {
    const walk_job *job = context;
    const gn_domain_grid *grid = job->grid;
    gn_random random = {(uint64_t)task << 40};
    for (int pixel = task * PIXELS_PER_TASK; pixel < gn_min((task + 1) * PIXELS_PER_TASK, grid->canvas.size);
         pixel++) {
        int x, y;
        gn_domain_grid_pixel(grid, pixel, &x, &y);
        for (int i = 0; grid->canvas.region_of[pixel] && i < WALKS; i++)
            gn_slice(job->table, gn_domain_walk(job->domain, x, y, &random)->cell)[pixel] += 1.0f / WALKS;
    }
}

bool gn_poisson_kernel_fit(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                           gn_error *error) {
    const gn_domain *domain = &kernel->domain;
    gn_progress_part first = {progress, 0, WALKING_FRACTION}, second = {progress, WALKING_FRACTION, 1};
    gn_domain_grid grid;
    gn_slices table = {.canvas = &grid.canvas, .channels = 1, .inputs = 1, .count = domain->cell_count};
    bool ok = gn_domain_grid_init(&grid, domain, gn_poisson_spacing(domain), error) &&
              gn_slices_alloc(&table, error);
    for (int i = 0; ok && i < table.count; i++)
        table.places[i].x = domain->cells[i].place;
    ok = ok &&
         (gn_parallel_for((grid.canvas.size + PIXELS_PER_TASK - 1) / PIXELS_PER_TASK, walk_from_pixels,
                          &(walk_job){.domain = domain, .grid = &grid, .table = &table},
                          gn_progress_of(&first)) ||
          gn_fail(error, "the fit was cancelled")) &&
         gn_kernel_fit(&table,
                       &(gn_fit_options){.count = count,
                                         .steps = steps,
                                         .widest_blur = WIDEST_BLUR * (float)table.count,
                                         .progress = gn_progress_of(&second)},
                       &kernel->gaussians, error);
    if (ok)
        gn_planar_kernel_stretch(&kernel->gaussians,
                                 (const float[4]){(float)grid.spacing, (float)grid.spacing, 1, 1},
                                 gn_vec2((float)grid.left, (float)grid.top));
    gn_slices_free(&table);
    gn_canvas_free(&grid.canvas);
    return ok;
}

bool gn_poisson_draw(const gn_poisson_kernel *kernel, const gn_domain_grid *grid, int first, int count,
                     const vec3s *values, int channels, float *picture, gn_error *error) {
    gn_splats outputs = {0};
    gn_splat *inputs = gn_alloc((size_t)count, sizeof *inputs, error);
    for (int i = 0; inputs && i < count; i++)
        inputs[i] = (gn_splat){.weight = values[i],
                               .mean = gn_vec2(kernel->domain.cells[first + i].place, 0),
                               .xx = CELL_VARIANCE};
    bool ok = inputs && gn_planar_apply(&kernel->gaussians, inputs, count,
                                        (gn_apply_options){.merge_sigmas = MERGE_SIGMAS}, &outputs, error);
    for (int i = 0; ok && i < outputs.count; i++) {
        gn_splat splat = outputs.parts[i];
        splat.mean = glms_vec2_sub(splat.mean, gn_vec2((float)grid->left, (float)grid->top));
        splat = gn_splat_scaled(splat, 1 / (float)grid->spacing);
        gn_splat_draw(&grid->canvas, &splat, channels, picture);
    }
    gn_splats_free(&outputs);
    free(inputs);
    return ok;
}
