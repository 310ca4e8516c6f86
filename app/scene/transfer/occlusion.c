#include "scene/transfer/occlusion.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"

enum { SIDE = GN_OCCLUSION_SIDE, LAST = SIDE - 1 };

static const float MIN_COSINE = 0.05f; /* A more grazing ray would hit the next facet of a smooth surface. */

/* A sample ray holds a direction and its bilinear weights on the four nodes around it. */
typedef struct {
    vec3s direction;
    int nodes[4];
    float weights[4];
} sample_ray;

typedef struct {
    const gn_tracer *tracer;
    const gn_atlas *atlas;
    const sample_ray *rays;
    int ray_count;
    gn_image *occlusion;
} job;

/* The octahedral map folds each edge of its square at the midpoint, so mirrored nodes there are the same. */
static int node_at(int x, int y) {
    bool on_side = x == 0 || x == LAST, on_top_or_bottom = y == 0 || y == LAST;
    return (on_side ? gn_min(y, LAST - y) : y) * SIDE + (on_top_or_bottom ? gn_min(x, LAST - x) : x);
}

static sample_ray ray_toward(vec3s direction) {
    vec2s place = glms_vec2_scale(gn_octahedral_uv(direction), LAST);
    int x = gn_min((int)place.x, LAST - 1), y = gn_min((int)place.y, LAST - 1);
    sample_ray ray = {.direction = direction};
    for (int i = 0; i < 4; i++) {
        int column = x + i % 2, row = y + i / 2;
        ray.nodes[i] = node_at(column, row);
        ray.weights[i] = (1 - fabsf(place.x - (float)column)) * (1 - fabsf(place.y - (float)row));
    }
    return ray;
}

/* Casts one batch of rays. `sums` gathers the albedo and, in alpha, the weight of the blocked rays. `totals`
 * gathers the weight of all rays. */
static void gather(const job *work, const gn_site *site, int first, vec4s *sums, float *totals) {
    const sample_ray *cast[GN_BATCH];
    gn_ray_batch rays;
    gn_batch_vectors albedos;
    rays.count = 0;
    for (const sample_ray *each = work->rays + first;
         each < work->rays + gn_min(first + GN_BATCH, work->ray_count); each++) {
        cast[rays.count] = each;
        gn_batch_set(&rays.origin, rays.count, gn_along(site->position, site->face_normal, GN_SITE_LIFT));
        gn_batch_set(&rays.direction, rays.count, each->direction);
        rays.count += glm_min(glms_vec3_dot(each->direction, site->face_normal),
                              glms_vec3_dot(each->direction, site->normal)) >= MIN_COSINE;
    }
    const int count = rays.count;
    gn_tracer_cast(work->tracer, &rays, &albedos);
    for (int r = 0; r < count; r++)
        for (int i = 0; i < 4; i++) {
            int node = cast[r]->nodes[i];
            totals[node] += cast[r]->weights[i];
            sums[node] =
                glms_vec4_muladds(glms_vec4(gn_batch_get(&albedos, r), 1),
                                  gn_select(rays.triangle[r] >= 0, cast[r]->weights[i], 0), sums[node]);
        }
}

static void bake_site(const job *work, int x, int y) {
    const gn_site *site = &work->atlas->sites[y * work->atlas->width + x];
    vec4s sums[SIDE * SIDE] = {0};
    float totals[SIDE * SIDE] = {0};
    for (int first = 0; site->chart && first < work->ray_count; first += GN_BATCH)
        gather(work, site, first, sums, totals);
    for (int i = 0; i < SIDE * SIDE; i++) {
        int node = node_at(i % SIDE, i / SIDE);
        uint8_t *pixel = gn_image_at(work->occlusion, x * SIDE + i % SIDE, y * SIDE + i / SIDE);
        for (int c = 0; c < 4; c++)
            pixel[c] = totals[node] > 0
                           ? (uint8_t)lroundf(255 * sums[node].raw[c < 3 ? 2 - c : c] / totals[node])
                           : 0;
    }
}

static void bake_row(void *context, int row) {
    const job *work = context;
    for (int column = 0; column < work->atlas->width; column++)
        bake_site(work, column, row);
}

bool gn_occlusion_bake(const gn_tracer *tracer, const gn_atlas *atlas, int rays, gn_progress progress,
                       gn_image *occlusion, gn_error *error) {
    sample_ray *all = gn_alloc((size_t)rays, sizeof *all, error);
    for (int i = 0; all && i < rays; i++)
        all[i] = ray_toward(gn_spiral_direction(i, rays, -1));
    bool ok =
        all && gn_image_alloc(occlusion, SIDE * atlas->width, SIDE * atlas->height, error) &&
        (gn_parallel_for(
             atlas->height, bake_row,
             &(job){.tracer = tracer, .atlas = atlas, .rays = all, .ray_count = rays, .occlusion = occlusion},
             progress) ||
         gn_fail(error, "the bake was cancelled"));
    free(all);
    return ok;
}

bool gn_occlusion_albedo(const gn_image *occlusion, int x, int y, vec3s *albedo) {
    const int min_sum = 32; /* Below this sum of alphas, rounding would decide the colour. */
    int sums[4] = {0};
    for (int i = 0; i < SIDE * SIDE; i++)
        for (int c = 0; c < 4; c++)
            sums[c] += gn_image_at(occlusion, x * SIDE + i % SIDE, y * SIDE + i / SIDE)[c];
    if (sums[3] >= min_sum)
        *albedo = glms_vec3_divs(gn_vec3((float)sums[2], (float)sums[1], (float)sums[0]), (float)sums[3]);
    return sums[3] >= min_sum;
}
