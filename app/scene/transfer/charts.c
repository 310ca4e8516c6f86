#include "scene/transfer/charts.h"

#include <stdlib.h>

/* Two layers of a chart stay this many texels apart, because filtering reaches past each. */
enum { CLEARANCE = 3 };

/* The grid's side, in texels, leaves room for a unit cube's diagonal on either side of its centre. */
enum { GRID = 1024 };

/* A triangle's cosine to its chart's axis is at least this, so texels stretch by at most 1.7. */
static const float MIN_FACING = 0.6f;

/* A chart does not cross an edge whose normals have a lower cosine, because the light is discontinuous
 * there. */
static const float MIN_SMOOTHNESS = 0.99f;
static const float STEEPEST_SLOPE = 1.4f; /* This bounds the slope that MIN_FACING allows. */

/* Edges are keyed by their two ends, and triangles by falling area. */
typedef struct {
    uint64_t key;
    int index;
} keyed;

static int by_key(const void *a, const void *b) {
    const keyed *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->index - y->index;
}

static int lower_bound(const keyed *items, int count, uint64_t key) {
    int low = 0;
    for (int high = count; low < high;) {
        int middle = (low + high) / 2;
        if (items[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A cell belongs to the height map of the growing chart, seen along the chart's axis. */
typedef struct {
    int chart; /* The last chart to cover the cell, counted from 1. */
    float height;
} cell;

typedef struct {
    const gn_mesh *mesh;
    float texels_per_unit;
    gn_charts *charts;
    uint32_t *position_ids;
    keyed *edges, *seeds;
    int *queue;
    cell *grid;
} grower;

/* Edge e runs from corner e % 3 of triangle e / 3 to the next corner. */
static uint32_t edge_end(const gn_mesh *mesh, int edge, int end) {
    return mesh->triangles[edge / 3].corners[(edge + end) % 3];
}

static uint64_t edge_key(const grower *work, int edge, bool reversed) {
    return (uint64_t)work->position_ids[edge_end(work->mesh, edge, reversed)] << 32 |
           work->position_ids[edge_end(work->mesh, edge, !reversed)];
}

static bool is_smooth_across(const gn_mesh *mesh, int edge, int opposite) {
    for (int end = 0; end < 2; end++)
        if (glms_vec3_dot(mesh->vertices[edge_end(mesh, edge, end)].normal,
                          mesh->vertices[edge_end(mesh, opposite, !end)].normal) < MIN_SMOOTHNESS)
            return false;
    return true;
}

vec3s gn_planar_weights(const vec2s corners[3], vec2s point) {
    vec2s first = glms_vec2_sub(corners[1], corners[0]), second = glms_vec2_sub(corners[2], corners[0]),
          offset = glms_vec2_sub(point, corners[0]);
    float area = gn_cross2(first, second), u = gn_cross2(offset, second) / area,
          v = gn_cross2(first, offset) / area;
    return gn_vec3(1 - u - v, u, v);
}

static cell *cell_at(const grower *work, int x, int y) {
    return &work->grid[gn_clamp(y, 0, GRID - 1) * GRID + gn_clamp(x, 0, GRID - 1)];
}

/* Occupies a cell, or tests whether it is free. It is free unless another layer of the same chart lies near,
 * as on a screw's thread. */
static bool visit_cell(const grower *work, int x, int y, float height, bool occupy) {
    int chart = work->charts->count + 1;
    if (occupy) {
        *cell_at(work, x, y) = (cell){.chart = chart, .height = height};
        return true;
    }
    for (int down = -CLEARANCE; down <= CLEARANCE; down++)
        for (int across = -CLEARANCE; across <= CLEARANCE; across++) {
            const cell *other = cell_at(work, x + across, y + down);
            if (other->chart == chart &&
                fabsf(other->height - height) > STEEPEST_SLOPE * (float)(2 + abs(across) + abs(down)))
                return false;
        }
    return true;
}

static bool visit_triangle(const grower *work, int triangle, vec3s anchor, bool occupy) {
    mat3s chart_from_model = glms_mat3_transpose(work->charts->frames[work->charts->count]);
    vec2s corners[3];
    vec3s heights;
    gn_box box = gn_box_empty();
    bool is_free = true;
    for (int c = 0; c < 3; c++) {
        vec3s offset = glms_vec3_sub(gn_mesh_corner(work->mesh, triangle, c)->position, anchor);
        vec3s texel =
            gn_along(gn_grey(GRID / 2.0f), glms_mat3_mulv(chart_from_model, offset), work->texels_per_unit);
        corners[c] = gn_xy(texel);
        heights.raw[c] = texel.z;
        box = gn_box_with(box, texel);
        is_free &= visit_cell(work, (int)roundf(texel.x), (int)roundf(texel.y), texel.z, occupy);
    }
    for (int y = (int)ceilf(box.min.y); y <= (int)box.max.y; y++)
        for (int x = (int)ceilf(box.min.x); x <= (int)box.max.x; x++) {
            vec3s weights = gn_planar_weights(corners, gn_vec2((float)x, (float)y));
            if (glms_vec3_min(weights) >= 0)
                is_free &= visit_cell(work, x, y, glms_vec3_dot(weights, heights), occupy);
        }
    return is_free;
}

/* Grows a chart breadth first from the seed triangle, whose normal is the direction of projection. */
static void grow_chart(grower *work, int seed) {
    const gn_mesh *mesh = work->mesh;
    gn_charts *charts = work->charts;
    vec3s axis = gn_unit(gn_mesh_area_vector(mesh, seed)), anchor = gn_mesh_corner(mesh, seed, 0)->position;
    charts->frames[charts->count] = gn_frame_around(axis);
    charts->chart_of[seed] = charts->count;
    visit_triangle(work, seed, anchor, true);
    work->queue[0] = seed;
    int edge_count = 3 * mesh->triangle_count;
    for (int next = 0, queued = 1; next < 3 * queued; next++) {
        int edge = 3 * work->queue[next / 3] + next % 3;
        uint64_t key = edge_key(work, edge, true);
        for (int i = lower_bound(work->edges, edge_count, key); i < edge_count && work->edges[i].key == key;
             i++) {
            int neighbour = work->edges[i].index / 3;
            if (charts->chart_of[neighbour] >= 0 ||
                glms_vec3_dot(gn_unit(gn_mesh_area_vector(mesh, neighbour)), axis) < MIN_FACING ||
                !is_smooth_across(mesh, edge, work->edges[i].index) ||
                !visit_triangle(work, neighbour, anchor, false))
                continue;
            visit_triangle(work, neighbour, anchor, true);
            charts->chart_of[neighbour] = charts->count;
            work->queue[queued++] = neighbour;
        }
    }
    charts->count++;
}

static void grow_all(grower *work) {
    int count = work->mesh->triangle_count;
    for (int edge = 0; edge < 3 * count; edge++)
        work->edges[edge] = (keyed){.key = edge_key(work, edge, false), .index = edge};
    for (int t = 0; t < count; t++) {
        work->seeds[t] = (keyed){
            .key = ~(uint64_t)(1e12f * glms_vec3_norm(gn_mesh_area_vector(work->mesh, t))), .index = t};
        work->charts->chart_of[t] = -1;
    }
    qsort(work->edges, 3 * (size_t)count, sizeof(keyed), by_key);
    qsort(work->seeds, (size_t)count, sizeof(keyed), by_key);
    for (int i = 0; i < count; i++)
        if (work->charts->chart_of[work->seeds[i].index] < 0)
            grow_chart(work, work->seeds[i].index);
}

bool gn_charts_grow(const gn_mesh *mesh, float texels_per_unit, gn_charts *charts, gn_error *error) {
    size_t count = (size_t)mesh->triangle_count;
    *charts = (gn_charts){.chart_of = gn_alloc(count, sizeof(int), error),
                          .frames = gn_alloc(count, sizeof(mat3s), error)};
    grower work = {
        .mesh = mesh,
        .texels_per_unit = texels_per_unit,
        .charts = charts,
        .position_ids = gn_mesh_position_ids(mesh, error),
        .edges = gn_alloc(3 * count, sizeof(keyed), error),
        .seeds = gn_alloc(count, sizeof(keyed), error),
        .queue = gn_alloc(count, sizeof(int), error),
        .grid = gn_alloc((size_t)GRID * GRID, sizeof(cell), error),
    };
    bool ok = charts->chart_of && charts->frames && work.position_ids && work.edges && work.seeds &&
              work.queue && work.grid;
    if (ok)
        grow_all(&work);
    else
        gn_charts_free(charts);
    free(work.position_ids);
    free(work.edges);
    free(work.seeds);
    free(work.queue);
    free(work.grid);
    return ok;
}

void gn_charts_free(gn_charts *charts) {
    free(charts->chart_of);
    free(charts->frames);
    *charts = (gn_charts){0};
}

float gn_nearest_in_triangle(const vec2s corners[3], vec2s point, vec3s *weights) {
    *weights = gn_planar_weights(corners, point);
    if (gn_finite3(*weights) && glms_vec3_min(*weights) >= 0)
        return 0;
    float nearest = INFINITY;
    for (int c = 0; c < 3; c++) {
        vec2s from = corners[c], edge = glms_vec2_sub(corners[(c + 1) % 3], from);
        float t = fminf(fmaxf(glms_vec2_dot(glms_vec2_sub(point, from), edge) / glms_vec2_norm2(edge), 0), 1);
        float distance = glms_vec2_distance(point, glms_vec2_muladds(edge, t, from));
        if (distance < nearest) {
            nearest = distance;
            *weights = gn_grey(0);
            weights->raw[c] = 1 - t;
            weights->raw[(c + 1) % 3] = t;
        }
    }
    return nearest;
}
