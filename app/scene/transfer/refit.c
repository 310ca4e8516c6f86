#include "scene/transfer/refit.h"

#include <stdlib.h>

#include "scene/transfer/charts.h"

enum { ANY_CHART = 0, ITEMS_PER_TASK = 4096 };

/* A triangle that stands at a right angle to the wanted normal counts as this much farther away. */
static const float FACING_COST = 0.01f;

/* The two sides of a sheet lie within this distance of each other. */
static const float COINCIDENT = 2e-5f;

bool gn_refit_init(gn_refit *refit, const gn_mesh *coarse, const gn_atlas *atlas, gn_error *error) {
    *refit = (gn_refit){.coarse = coarse,
                        .raycaster = gn_raycaster_create(coarse, error),
                        .chart_of = gn_alloc((size_t)coarse->triangle_count, sizeof(int), error)};
    for (int t = 0; refit->chart_of && t < coarse->triangle_count; t++) {
        const vec2s uv = gn_mesh_interpolate(coarse, t, gn_grey(1.0f / 3)).lightmap_uv;
        refit->chart_of[t] = atlas->sites[gn_texel_under(uv, atlas->width, atlas->height)].chart;
    }
    return refit->raycaster && refit->chart_of;
}

void gn_refit_free(gn_refit *refit) {
    gn_raycaster_destroy(&refit->raycaster);
    free(refit->chart_of);
    *refit = (gn_refit){0};
}

/* A point of the coarse mesh. */
typedef struct {
    int chart;
    vec2s lightmap_uv;
    float distance, facing; /* The second is the cosine between its triangle's normal and the wanted one. */
} match;

typedef struct {
    const gn_refit *refit;
    vec3s point, normal;
    int chart; /* Only this chart is searched, unless it is ANY_CHART. */
    float least_cost;
    match best;
} search;

static float consider(void *context, int triangle) {
    search *work = context;
    const gn_mesh *mesh = work->refit->coarse;
    if (work->chart != ANY_CHART && work->chart != work->refit->chart_of[triangle])
        return work->least_cost;
    const mat3s frame = gn_frame_around(gn_unit(gn_mesh_area_vector(mesh, triangle)));
    vec3s corners[3], weights;
    for (int c = 0; c < 3; c++)
        corners[c] = glms_mat3_mulv(glms_mat3_transpose(frame),
                                    glms_vec3_sub(gn_mesh_corner(mesh, triangle, c)->position, work->point));
    const float aside =
                    gn_nearest_in_triangle((vec2s[]){gn_xy(corners[0]), gn_xy(corners[1]), gn_xy(corners[2])},
                                           gn_vec2(0, 0), &weights),
                distance = sqrtf(aside * aside + corners[0].z * corners[0].z),
                facing = glms_vec3_dot(frame.col[2], work->normal),
                cost = distance + FACING_COST * (glms_vec3_norm2(work->normal) - facing);
    if (cost < work->least_cost) {
        work->least_cost = cost;
        work->best = (match){.chart = work->refit->chart_of[triangle],
                             .lightmap_uv = gn_mesh_interpolate(mesh, triangle, weights).lightmap_uv,
                             .distance = distance,
                             .facing = facing};
    }
    return work->least_cost;
}

/* `normal` has unit length, or is zero to ignore the facing. If nothing is within reach, the facing is 0. */
static match nearest(const gn_refit *refit, vec3s point, vec3s normal, int chart, float reach) {
    search work = {.refit = refit, .point = point, .normal = normal, .chart = chart, .least_cost = reach};
    gn_raycaster_visit(refit->raycaster, point, reach, consider, &work);
    return work.best;
}

float gn_refit_distance(const gn_refit *refit, vec3s point) {
    return nearest(refit, point, gn_grey(0), ANY_CHART, INFINITY).distance;
}

typedef struct {
    const gn_refit *refit;
    const gn_mesh *fine;
    match *fronts, *backs; /* Each vertex has one of each. A back that does not exist has no chart. */
} refit_job;

static void match_vertices(void *context, int task) {
    const refit_job *work = context;
    for (int v = task * ITEMS_PER_TASK; v < gn_min((task + 1) * ITEMS_PER_TASK, work->fine->vertex_count);
         v++) {
        const gn_vertex *vertex = &work->fine->vertices[v];
        const match front = nearest(work->refit, vertex->position, vertex->normal, ANY_CHART, INFINITY),
                    back = nearest(work->refit, vertex->position, glms_vec3_negate(vertex->normal), ANY_CHART,
                                   front.distance + FACING_COST / 2);
        work->fronts[v] = front;
        work->backs[v] = back.facing > 0 && back.distance <= front.distance + COINCIDENT ? back : (match){0};
    }
}

/* Appends one side of a triangle to `result`, which has room for it. All three corners must lie in one chart,
 * so those that do not are matched again within the chart at the triangle's centre. */
static void add_side(const refit_job *work, int triangle, bool is_back, gn_mesh *result) {
    const gn_triangle *source = &work->fine->triangles[triangle];
    const match *matches = is_back ? work->backs : work->fronts;
    int chart = matches[source->corners[0]].chart;
    if (chart == ANY_CHART || matches[source->corners[1]].chart != chart ||
        matches[source->corners[2]].chart != chart) {
        const gn_vertex centre = gn_mesh_interpolate(work->fine, triangle, gn_grey(1.0f / 3));
        chart = nearest(work->refit, centre.position, glms_vec3_scale(centre.normal, is_back ? -1 : 1),
                        ANY_CHART, INFINITY)
                    .chart;
    }
    gn_triangle *added = &result->triangles[result->triangle_count++];
    added->material = source->material;
    for (int c = 0; c < 3; c++) {
        const uint32_t v = source->corners[is_back ? 2 - c : c],
                       own = is_back ? v + (uint32_t)work->fine->vertex_count : v;
        added->corners[c] = own;
        if (matches[v].chart == chart)
            continue;
        gn_vertex *split = &result->vertices[added->corners[c] = (uint32_t)result->vertex_count++];
        *split = result->vertices[own];
        split->lightmap_uv = nearest(work->refit, split->position, gn_grey(0), chart, INFINITY).lightmap_uv;
    }
}

static int count_backs(const refit_job *work, const gn_triangle *triangle) {
    int count = 0;
    for (int c = 0; c < 3; c++)
        count += work->backs[triangle->corners[c]].chart != ANY_CHART;
    return count;
}

/* The result starts with the front of each vertex, and then the back of each. Welding drops the unused ones.
 */
static bool assemble(const refit_job *work, gn_mesh *result, gn_error *error) {
    const gn_mesh *fine = work->fine;
    int spare = 0;
    if (!gn_mesh_reserve(result, 2 * fine->vertex_count, 2 * fine->triangle_count, error))
        return false;
    for (int v = 0; v < fine->vertex_count; v++) {
        gn_vertex *front = &result->vertices[v], *back = front + fine->vertex_count;
        *front = *back = fine->vertices[v];
        gn_vertex_turn_over(back);
        front->lightmap_uv = work->fronts[v].lightmap_uv;
        back->lightmap_uv = work->backs[v].lightmap_uv;
    }
    result->vertex_count = 2 * fine->vertex_count;
    for (int t = 0; t < fine->triangle_count; t++) {
        const int before = result->vertex_count;
        if (spare < 6 &&
            !gn_mesh_reserve(result, spare = 6 + before / 8, 2 * (fine->triangle_count - t), error))
            return false;
        add_side(work, t, false, result);
        if (count_backs(work, &fine->triangles[t]) >= 2)
            add_side(work, t, true, result);
        spare -= result->vertex_count - before;
    }
    return gn_mesh_weld(result, error) && gn_mesh_reserve(result, 0, 0, error);
}

bool gn_refit_mesh(const gn_refit *refit, gn_mesh *fine, gn_progress progress, gn_error *error) {
    refit_job work = {.refit = refit,
                      .fine = fine,
                      .fronts = gn_alloc(2 * (size_t)fine->vertex_count, sizeof(match), error)};
    if (!work.fronts)
        return false;
    work.backs = work.fronts + fine->vertex_count;
    gn_mesh result = {0};
    const bool ok =
        (gn_parallel_for(fine->vertex_count / ITEMS_PER_TASK + 1, match_vertices, &work, progress) ||
         gn_fail(error, "the bake was cancelled")) &&
        assemble(&work, &result, error);
    free(work.fronts);
    gn_mesh_free(fine);
    *fine = result;
    return ok;
}
