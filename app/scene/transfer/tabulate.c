#include "scene/transfer/tabulate.h"

#include <stdlib.h>

#include "core/math/half.h"

enum { MAX_BOUNCED_SIDE = 8, MAX_GROUND_SIDE = 48, MAX_SURFACE_SIDE = 32, QUADRATURE = 16 };

static bool has_light(const gn_tabulator *tabulator, const bool *traced, int site) {
    const gn_fixed_view *view = tabulator->options.view;
    return traced[site] &&
           (!view || gn_site_lobe_of(view, &tabulator->atlas->sites[site], &tabulator->lobes[site]));
}

bool gn_tabulator_init(gn_tabulator *tabulator, const gn_tracer *tracer, const gn_atlas *atlas,
                       const gn_trace_options *options, gn_progress progress, gn_error *error) {
    int site_count = atlas->width * atlas->height;
    *tabulator = (gn_tabulator){
        .tracer = tracer,
        .atlas = atlas,
        .options = *options,
        .cells = gn_basis_cells(gn_clamp((int)sqrtf((float)options->paths) / 4, 3, MAX_BOUNCED_SIDE))};
    tabulator->options.basis = &tabulator->cells;
    bool *traced = gn_alloc((size_t)site_count, sizeof *traced, error);
    bool ok =
        traced &&
        (tabulator->lobes = gn_alloc(options->view ? (size_t)site_count : 0, sizeof(gn_site_lobe), error)) &&
        gn_canvas_init(&tabulator->canvas, atlas->width, atlas->height, gn_atlas_chart_count(atlas), error) &&
        gn_lightmap_bake(tracer, &tabulator->options, atlas, progress, &tabulator->bounced, traced, error);
    for (int i = 0; ok && i < site_count; i++)
        if (has_light(tabulator, traced, i))
            gn_canvas_assign(&tabulator->canvas, i % atlas->width, i / atlas->width, atlas->sites[i].chart);
    free(traced);
    return ok;
}

void gn_tabulator_free(gn_tabulator *tabulator) {
    free(tabulator->bounced.halves);
    free(tabulator->lobes);
    gn_canvas_free(&tabulator->canvas);
    *tabulator = (gn_tabulator){0};
}

/* Returns a site's index in the canvas, or -1 if the site has no light. */
static int pixel_of(const gn_tabulator *tabulator, int site) {
    const gn_canvas *canvas = &tabulator->canvas;
    int pixel = gn_canvas_index(canvas, site % canvas->width, site / canvas->width);
    return canvas->region_of[pixel] ? pixel : -1;
}

static float bounced_value(const gn_tabulator *tabulator, int site, int plane, int index) {
    size_t stride = 4 * (size_t)gn_transfer_layout_of(&tabulator->cells).plane_count;
    return gn_half_to_float(tabulator->bounced.halves[(size_t)site * stride + (size_t)(4 * plane + index)]);
}

/* Finds the direction at a point of a cell, where `within` runs from 0 to 1 across the cell. Returns a cell's
 * solid angle at that point, in steradians. */
static float cell_direction(const gn_slices *table, int cell, vec2s within, vec3s *direction) {
    vec2s place = glms_vec2_divs(glms_vec2_add(table->places[cell], glms_vec2_subs(within, 0.5f)),
                                 sqrtf((float)table->count));
    *direction = gn_sky_direction(place);
    return gn_sky_jacobian(*direction) / (float)table->count;
}

typedef struct {
    const gn_tabulator *tabulator;
    const gn_slices *table;
    gn_term term;
    int rays; /* The number of rays for each site and cell. */
} table_job;

static void copy_cell(void *context, int cell) {
    const table_job *job = context;
    const gn_tabulator *tabulator = job->tabulator;
    gn_transfer_layout layout = gn_transfer_layout_of(&tabulator->cells);
    float solid_angle = 0, open_desk = 0;
    for (int i = 0; i < QUADRATURE * QUADRATURE; i++) {
        vec3s direction;
        float part =
            cell_direction(job->table, cell, gn_lattice_point(i, QUADRATURE * QUADRATURE), &direction) /
            (QUADRATURE * QUADRATURE);
        solid_angle += part;
        open_desk += part * direction.z / GLM_PIf;
    }
    bool from_open = job->term == GN_TERM_DESK && !tabulator->options.view;
    for (int site = 0; site < tabulator->atlas->width * tabulator->atlas->height; site++) {
        int pixel = pixel_of(tabulator, site),
            first = job->term == GN_TERM_DESK ? layout.desk : layout.bounce;
        float open = from_open ? open_desk * gn_desk_in_view(tabulator->atlas->sites[site].normal) : 0;
        for (int c = 0; pixel >= 0 && c < 3; c++)
            gn_slice(job->table, cell)[c * tabulator->canvas.size + pixel] =
                (bounced_value(tabulator, site, first + c * layout.coarse_planes, cell) - open) / solid_angle;
    }
}

typedef struct {
    gn_ray_batch rays;
    int pixels[GN_BATCH];
    float weights[GN_BATCH];
} ray_queue;

/* Casts the queued rays. A diffuse table subtracts the light that is blocked, and a glossy one adds the light
 * that is not. */
static void flush_rays(const gn_tabulator *tabulator, ray_queue *pending, float *picture) {
    gn_batch_vectors albedos;
    gn_tracer_cast(tabulator->tracer, &pending->rays, &albedos);
    for (int i = 0; i < pending->rays.count; i++)
        picture[pending->pixels[i]] += pending->weights[i] * (float)((tabulator->options.view != NULL) -
                                                                     (pending->rays.triangle[i] >= 0));
    pending->rays.count = 0;
}

/* All sites cast toward one cell together, because coherent rays are faster to trace. */
static void trace_cell(void *context, int cell) {
    const table_job *job = context;
    const gn_tabulator *tabulator = job->tabulator;
    const gn_trace_options *options = &tabulator->options;
    gn_random random = {.state = (uint64_t)cell};
    ray_queue pending = {0};
    for (int index = 0; index < tabulator->atlas->width * tabulator->atlas->height; index++) {
        const gn_site *site = &tabulator->atlas->sites[index];
        int pixel = pixel_of(tabulator, index);
        uint32_t key_x = gn_random_bits(&random), key_y = gn_random_bits(&random);
        for (int ray = 0; pixel >= 0 && ray < job->rays; ray++) {
            vec3s direction;
            cell_direction(job->table, cell, gn_sobol((uint32_t)ray, key_x, key_y), &direction);
            float weight = options->view ? gn_site_lobe_density(&tabulator->lobes[index], direction)
                                         : glms_vec3_dot(site->normal, direction) / GLM_PIf;
            if (weight <= 0)
                continue;
            int at = pending.rays.count++;
            gn_batch_set(&pending.rays.origin, at, gn_site_origin(site, options->on_ground));
            gn_batch_set(&pending.rays.direction, at, gn_mirrored_out(direction, site->face_normal));
            pending.pixels[at] = pixel;
            pending.weights[at] = weight / (float)job->rays;
            if (pending.rays.count == GN_BATCH)
                flush_rays(tabulator, &pending, gn_slice(job->table, cell));
        }
    }
    flush_rays(tabulator, &pending, gn_slice(job->table, cell));
}

bool gn_tabulate(const gn_tabulator *tabulator, gn_term term, gn_progress progress, gn_slices *table,
                 gn_error *error) {
    const gn_trace_options *options = &tabulator->options;
    bool is_direct = term == GN_TERM_DIRECT;
    int side = is_direct ? gn_min((int)sqrtf((float)options->paths),
                                  options->on_ground ? MAX_GROUND_SIDE : MAX_SURFACE_SIDE)
                         : gn_basis_cells_across(&tabulator->cells);
    *table = (gn_slices){
        .canvas = &tabulator->canvas, .channels = is_direct ? 1 : 3, .inputs = 2, .count = side * side};
    if (!gn_slices_alloc(table, error))
        return false;
    for (int cell = 0; cell < table->count; cell++) {
        int row = cell / side;
        vec3s direction;
        table->places[cell] = gn_vec2((float)(cell % side) + 0.5f, (float)row + 0.5f);
        cell_direction(table, cell, gn_vec2(0.5f, 0.5f), &direction);
        /* A low sun gives the desk little light, but the camera's exposure compensates, so its errors weigh
         * more. */
        if (options->on_ground)
            table->loss_weights[cell] = 1 / (direction.z + 0.1f);
    }
    table_job job = {.tabulator = tabulator,
                     .table = table,
                     .term = term,
                     .rays = gn_max(options->paths / table->count, 1)};
    return gn_parallel_for(table->count, is_direct ? trace_cell : copy_cell, &job, progress) ||
           gn_fail(error, "the bake was cancelled");
}

vec3s gn_tabulated_echo(const gn_tabulator *tabulator) {
    vec3s sum = gn_grey(0);
    float total = 1e-9f;
    int plane = gn_transfer_layout_of(&tabulator->cells).echo;
    for (int site = 0; site < tabulator->atlas->width * tabulator->atlas->height; site++) {
        if (pixel_of(tabulator, site) < 0)
            continue;
        float weight =
            tabulator->options.on_ground ? 1 : gn_desk_in_view(tabulator->atlas->sites[site].normal);
        for (int c = 0; c < 3; c++)
            sum.raw[c] += weight * bounced_value(tabulator, site, plane, c);
        total += weight;
    }
    return glms_vec3_divs(sum, total);
}
