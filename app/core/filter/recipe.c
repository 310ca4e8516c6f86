#include "core/filter/recipe.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "core/filter/pass.h"
#include "core/math/map.h"

enum { BLOCK = 256, MAX_GLOBAL_TEXELS = 1 << 24 };

static const float COPY_COST = 8;

struct gn_filter_run {
    gn_recipe recipe;
    gn_texture texture;
    const gn_map
        *values; /* If it is not NULL, it holds the texels, and the texture gives only their layout. */
    gn_rect part,
        computed; /* Rectangles requested and computed. A global recipe computes the whole texture. */
    /* Passes in order. One with no filter fills the colour plane and its margin, the first time from the
     * texture. */
    gn_plan plan;
    int margin[2]; /* Margin of the planes around `computed`, across and down. */
    int stride;
    gn_texel *memory, *planes[GN_PLANES], *result;
    gn_spectrum_solver *solver;
    int pass, line;
};

bool gn_recipes_equal(const gn_recipe *a, const gn_recipe *b) {
    return a->count == b->count && memcmp(a->steps, b->steps, (size_t)a->count * sizeof *a->steps) == 0;
}

bool gn_recipe_is_global(const gn_recipe *recipe) {
    for (int i = 0; i < recipe->count; i++)
        if (recipe->steps[i].kind == GN_FILTER_L0)
            return true;
    return false;
}

static void make_plan(const gn_recipe *recipe, gn_plan *plan) {
    static void (*const PLANNERS[GN_FILTER_KINDS])(gn_plan *, const gn_filter_step *) = {
        [GN_FILTER_GAUSSIAN] = gn_plan_gaussian,
        [GN_FILTER_BILATERAL] = gn_plan_bilateral,
        [GN_FILTER_DOG] = gn_plan_dog,
        [GN_FILTER_KUWAHARA] = gn_plan_kuwahara,
        [GN_FILTER_COHERENCE] = gn_plan_coherence,
        [GN_FILTER_DOMAIN_TRANSFORM] = gn_plan_domain_transform,
        [GN_FILTER_L0] = gn_plan_l0,
        [GN_FILTER_QUANTISE] = gn_plan_quantise};
    const gn_pass fill = {.plane = GN_COLOUR, .cost = COPY_COST};
    gn_plan_add(plan, NULL, fill);
    for (const gn_filter_step *step = recipe->steps; step < recipe->steps + recipe->count; step++) {
        PLANNERS[step->kind](plan, step);
        if (plan->passes[plan->count - 1].global)
            gn_plan_add(plan, NULL, fill);
    }
}

/* Returns the margin that a pass must compute around the rectangle, for the later passes to read. */
static int margin_after(const gn_plan *plan, int index, int axis) {
    int radius = 0;
    for (int i = index + 1; i < plan->count && plan->passes[i].filter && !plan->passes[i].global; i++)
        radius += plan->passes[i].radius[axis];
    return radius;
}

static bool allocate_planes(gn_filter_run *run, gn_error *error) {
    for (int i = 0; i < run->plan.count; i++)
        for (int axis = 0; axis < 2; axis++)
            run->margin[axis] = gn_max(run->margin[axis], margin_after(&run->plan, i, axis));
    run->stride = run->computed.right - run->computed.left + 2 * run->margin[0];
    size_t size =
        (size_t)run->stride * (size_t)(run->computed.bottom - run->computed.top + 2 * run->margin[1]);
    if (size > MAX_GLOBAL_TEXELS + MAX_GLOBAL_TEXELS / 2)
        return gn_fail(error, "L0 smoothing takes pictures of up to %d megapixels", MAX_GLOBAL_TEXELS >> 20);
    if (!(run->memory = gn_alloc(size * (GN_PLANES + 1), sizeof(gn_texel), error)))
        return false;
    gn_texel *corner = run->memory + (size_t)run->margin[1] * (size_t)run->stride + run->margin[0];
    for (size_t plane = 0; plane < GN_PLANES; plane++)
        run->planes[plane] = corner + plane * size;
    run->result = corner + GN_PLANES * size;
    return true;
}

gn_filter_run *gn_filter_run_start(const gn_recipe *recipe, const gn_texture *texture, gn_rect part,
                                   gn_error *error) {
    gn_filter_run *run = gn_alloc(1, sizeof *run, error);
    if (!run)
        return NULL;
    const bool global = gn_recipe_is_global(recipe);
    run->recipe = *recipe;
    run->texture = *texture;
    run->part = part;
    run->computed = global ? (gn_rect){0, 0, texture->image->width, texture->image->height} : part;
    make_plan(&run->recipe, &run->plan);
    if (!allocate_planes(run, error) ||
        (global && !(run->solver = gn_spectrum_solver_create(texture, error))))
        gn_filter_run_destroy(&run);
    return run;
}

void gn_filter_run_destroy(gn_filter_run **run) {
    if (!*run)
        return;
    gn_spectrum_solver_destroy(&(*run)->solver);
    free((*run)->memory);
    free(*run);
    *run = NULL;
}

static gn_texel source_texel(const gn_filter_run *run, int column, int row) {
    if (run->values) {
        const vec3s value = *gn_map_at(run->values, column, row);
        return (gn_texel){value.x, value.y, value.z};
    }
    const uint8_t *pixel = gn_image_at(run->texture.image, column, row);
    return (gn_texel){pixel[2], pixel[1], pixel[0]} / 255;
}

static void fill_row(const gn_filter_run *run, int left, int right, int y) {
    const gn_image *image = run->texture.image;
    const int row = gn_wrapped(run->computed.top + y, run->texture.wrap[1], image->height);
    for (int x = left; x < right; x++) {
        int column = gn_wrapped(run->computed.left + x, run->texture.wrap[0], image->width);
        run->result[y * run->stride + x] =
            run->pass ? run->planes[GN_COLOUR][row * run->stride + column] : source_texel(run, column, row);
    }
}

/* Filters one line of the current pass, and returns its number of texels. */
static int filter_next_line(gn_filter_run *run) {
    const gn_pass *pass = &run->plan.passes[run->pass];
    const int across = margin_after(&run->plan, run->pass, 0), down = margin_after(&run->plan, run->pass, 1),
              width = run->computed.right - run->computed.left + 2 * across,
              height = run->computed.bottom - run->computed.top + 2 * down,
              first = pass->columns ? run->line : (run->line - down) * run->stride - across;
    gn_line line = {.planes = {run->planes[0] + first, run->planes[1] + first, run->planes[2] + first},
                    .result = run->result + first,
                    .count = pass->columns ? height : width,
                    .stride = run->stride,
                    .index = run->line - down,
                    .solver = run->solver};
    if (pass->filter)
        pass->filter(pass, &line);
    else
        fill_row(run, -across, width - across, line.index);
    if (++run->line == (pass->columns ? width : height)) {
        gn_texel *replaced = run->planes[pass->plane];
        run->planes[pass->plane] = run->result;
        run->result = replaced;
        run->line = 0;
        run->pass++;
    }
    return line.count;
}

/* Returns a row of the requested rectangle, once every pass is done. */
static const gn_texel *filtered_row(const gn_filter_run *run, int y) {
    return run->planes[GN_COLOUR] + (run->part.top - run->computed.top + y) * run->stride + run->part.left -
           run->computed.left;
}

static void write_row(const gn_filter_run *run, int y, const gn_image *result) {
    const gn_texel *from = filtered_row(run, y);
    const uint8_t *original = gn_image_at(run->texture.image, run->part.left, run->part.top + y);
    uint8_t *to = gn_image_at(result, 0, y);
    for (int x = 0; x < result->width; x++, to += 4, original += 4) {
        gn_texel value = from[x], normal = 2 * value - 1;
        if (run->texture.holds_normals)
            value = 0.5f + normal * (0.5f / sqrtf(gn_texel_dot(normal, normal) + 1e-12f));
        for (int c = 0; c < 3; c++)
            to[2 - c] = (uint8_t)gn_clamp((int)(255 * value[c] + 0.5f), 0, 255);
        to[3] = original[3];
    }
}

/* Returns whether every pass is done. */
static bool advance_passes(gn_filter_run *run, double *budget) {
    while (*budget > 0 && run->pass < run->plan.count) {
        float cost = run->plan.passes[run->pass].cost;
        *budget -= cost * (float)filter_next_line(run);
    }
    return run->pass == run->plan.count;
}

bool gn_filter_run_advance(gn_filter_run *run, double *budget, const gn_image *result) {
    advance_passes(run, budget);
    for (; *budget > 0 && run->line < result->height; *budget -= COPY_COST * (float)result->width)
        write_row(run, run->line++, result);
    return run->pass == run->plan.count && run->line == result->height;
}

/* The filtering of a whole texture into `image`, or else of `values` into `map`. */
typedef struct {
    const gn_recipe *recipe;
    const gn_texture *texture;
    const gn_image *image;
    const gn_map *values, *map;
    int columns;
    atomic_bool out_of_memory;
} whole_job;

static void store_part(const whole_job *job, const gn_filter_run *run) {
    const gn_rect part = run->part;
    const gn_image there = job->image ? gn_image_part(job->image, part) : (gn_image){0};
    for (int y = 0; y < part.bottom - part.top; y++) {
        if (job->image) {
            write_row(run, y, &there);
            continue;
        }
        const gn_texel *from = filtered_row(run, y);
        for (int x = part.left; x < part.right; x++, from++)
            *gn_map_at(job->map, x, part.top + y) = gn_saturate(gn_vec3((*from)[0], (*from)[1], (*from)[2]));
    }
}

static bool filter_part(const whole_job *job, gn_rect part, gn_progress progress, gn_error *error) {
    const double between_reports = 5e7;
    gn_filter_run *run = gn_filter_run_start(job->recipe, job->texture, part, error);
    if (!run)
        return false;
    run->values = job->values;
    bool ok = true;
    while (ok && !advance_passes(run, &(double){between_reports}))
        ok = gn_progress_report(progress, (float)run->pass / (float)run->plan.count) ||
             gn_fail(error, "interrupted");
    if (ok)
        store_part(job, run);
    gn_filter_run_destroy(&run);
    return ok;
}

static void filter_block(void *context, int index) {
    whole_job *job = context;
    const gn_image *size = job->texture->image;
    const int left = index % job->columns * BLOCK, top = index / job->columns * BLOCK;
    const gn_rect part = {left, top, gn_min(left + BLOCK, size->width), gn_min(top + BLOCK, size->height)};
    if (!filter_part(job, part, (gn_progress){0}, NULL))
        job->out_of_memory = true;
}

static bool filter_whole(whole_job *job, gn_progress progress, gn_error *error) {
    const gn_image *size = job->texture->image;
    if (gn_recipe_is_global(job->recipe))
        return filter_part(job, (gn_rect){0, 0, size->width, size->height}, progress, error);
    job->columns = (size->width + BLOCK - 1) / BLOCK;
    const int count = job->columns * ((size->height + BLOCK - 1) / BLOCK);
    return (gn_parallel_for(count, filter_block, job, progress) || gn_fail(error, "interrupted")) &&
           (!job->out_of_memory || gn_fail(error, "out of memory"));
}

bool gn_recipe_apply(const gn_recipe *recipe, const gn_texture *texture, gn_progress progress,
                     gn_image *result, gn_error *error) {
    whole_job job = {.recipe = recipe, .texture = texture, .image = result, .out_of_memory = false};
    const bool ok = gn_image_alloc(result, texture->image->width, texture->image->height, error) &&
                    filter_whole(&job, progress, error);
    if (!ok)
        gn_image_free(result);
    return ok;
}

bool gn_recipe_apply_to_map(const gn_recipe *recipe, const gn_map *values, uint32_t wrap,
                            gn_progress progress, gn_map *result, gn_error *error) {
    const gn_texture layout = {.image = &(gn_image){.width = values->width, .height = values->height},
                               .wrap = {wrap, wrap}};
    whole_job job = {
        .recipe = recipe, .texture = &layout, .values = values, .map = result, .out_of_memory = false};
    const bool ok =
        gn_map_alloc(result, values->width, values->height, error) && filter_whole(&job, progress, error);
    if (!ok)
        gn_map_free(result);
    return ok;
}
