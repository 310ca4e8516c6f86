#include "core/operator/split.h"

#include <stdlib.h>

enum { POINTS_PER_PART = 48, MIN_POINTS = 1024, EM_STEPS = 4, POWER_STEPS = 12, SMALLEST_SPLIT = 8 };

/* A sample of the table. All samples have equal mass, except that a heavier cell keeps its own. */
typedef struct {
    float position[4];
    vec3s weight;
    int32_t group;        /* Twice the region, plus 1 where the kernel is negative. */
    float responsibility; /* Fraction of the point that belongs to the second half of its cluster. */
} point;

typedef struct {
    point *points;
    int count;
    double mass; /* Total mass, or 0 once the cluster proves impossible to split. */
} cluster;

static float mass_of(vec3s weight) {
    return fabsf(weight.x) + fabsf(weight.y) + fabsf(weight.z);
}

static vec3s value_at(const gn_slices *slices, int slice, int pixel) {
    const float *value = gn_slice(slices, slice) + pixel;
    int step = slices->channels == 3 ? slices->canvas->size : 0;
    return gn_vec3(value[0], value[step], value[2 * step]);
}

/* Draws each cell by its mass, independently of the others, since even steps would alias with the tiles.
 * `capacity` is twice the expected number of points. Returns the number drawn. */
static int draw_points(const gn_slices *slices, int capacity, point *points) {
    const gn_canvas *canvas = slices->canvas;
    double total = 0;
    for (int slice = 0; slice < slices->count; slice++)
        for (int pixel = 0; pixel < canvas->size; pixel++)
            total += mass_of(value_at(slices, slice, pixel));
    const float sure_mass = (float)(2 * total / capacity);
    gn_random random = {0};
    int count = 0;
    for (int slice = 0; slice < slices->count; slice++)
        for (int pixel = 0; pixel < canvas->size && count < capacity; pixel++) {
            vec3s value = value_at(slices, slice, pixel), zero = {0};
            if (glms_vec3_eqv(value, zero) || gn_random_float(&random) * sure_mass >= mass_of(value))
                continue;
            vec2s at = gn_canvas_position(canvas, pixel), input = slices->places[slice];
            points[count++] = (point){.position = {at.x, at.y, input.x, input.y},
                                      .weight = glms_vec3_scale(value, fmaxf(sure_mass / mass_of(value), 1)),
                                      .group = 2 * canvas->region_of[pixel] + (gn_mean3(value) < 0)};
        }
    return count;
}

/* Returns the moments of half 0 or half 1 of a cluster. Each point stands for a cell, and so adds some
 * variance. */
static gn_gaussian moments_of(const cluster *points, int dimensions, int half) {
    gn_gaussian sums = {.dimensions = dimensions};
    const float *origin = points->points[0].position;
    double total = 1e-300;
    for (const point *each = points->points; each < points->points + points->count; each++) {
        double responsibility = half ? each->responsibility : 1 - each->responsibility,
               mass = responsibility * mass_of(each->weight);
        total += mass;
        for (int c = 0; c < 3; c++)
            sums.weight[c] += responsibility * each->weight.raw[c];
        for (int i = 0; i < dimensions; i++) {
            sums.mean[i] += mass * (each->position[i] - origin[i]);
            for (int j = 0; j <= i; j++)
                sums.covariance[i][j] +=
                    mass * (each->position[i] - origin[i]) * (each->position[j] - origin[j]);
        }
    }
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j <= i; j++)
            sums.covariance[i][j] = sums.covariance[j][i] = sums.covariance[i][j] / total -
                                                            sums.mean[i] / total * (sums.mean[j] / total) +
                                                            (i == j ? 0.25 : 0);
    for (int i = 0; i < dimensions; i++)
        sums.mean[i] = origin[i] + sums.mean[i] / total;
    return sums;
}

static gn_gaussian whole_of(const cluster *points, int dimensions) {
    for (int i = 0; i < points->count; i++)
        points->points[i].responsibility = 0;
    return moments_of(points, dimensions, 0);
}

/* Cuts a cluster through its mean, across its longest axis, which power iteration finds. */
static void cut(const cluster *points, int dimensions) {
    gn_gaussian whole = whole_of(points, dimensions);
    double axis[4] = {1, 0.8, 0.6, 0.4};
    for (int step = 0; step < POWER_STEPS; step++) {
        double turned[4] = {0}, length = 0;
        for (int i = 0; i < dimensions; i++) {
            for (int j = 0; j < dimensions; j++)
                turned[i] += whole.covariance[i][j] * axis[j];
            length += fabs(turned[i]);
        }
        for (int i = 0; i < dimensions; i++)
            axis[i] = turned[i] / length;
    }
    for (point *each = points->points; each < points->points + points->count; each++) {
        double along = 0;
        for (int i = 0; i < dimensions; i++)
            along += axis[i] * (each->position[i] - whole.mean[i]);
        each->responsibility = along > 0 ? 1 : 0;
    }
}

/* Returns the logarithm of a half's density at a point, up to a term that is the same at every point. The
 * half's covariance has been replaced by its Cholesky factor, with the reciprocals on its diagonal. */
static double exponent_at(const gn_gaussian *half, const float *position) {
    double whitened[4], sum = 0;
    for (int i = 0; i < half->dimensions; i++) {
        whitened[i] = position[i] - half->mean[i];
        for (int j = 0; j < i; j++)
            whitened[i] -= half->covariance[i][j] * whitened[j];
        whitened[i] *= half->covariance[i][i];
        sum -= whitened[i] * whitened[i] / 2;
    }
    return sum;
}

static void update_responsibilities(const cluster *points, int dimensions) {
    gn_gaussian halves[2] = {moments_of(points, dimensions, 0), moments_of(points, dimensions, 1)};
    double peaks[2];
    for (int h = 0; h < 2; h++) {
        if (!gn_cholesky(dimensions, halves[h].covariance) ||
            !((peaks[h] = gn_gaussian_mass(&halves[h])) > 0))
            return;
        for (int i = 0; i < dimensions; i++)
            peaks[h] *= halves[h].covariance[i][i] = 1 / halves[h].covariance[i][i];
    }
    const double lead = log(peaks[0] / peaks[1]);
    for (point *each = points->points; each < points->points + points->count; each++)
        each->responsibility = 1 / (1 + expf((float)(lead + exponent_at(&halves[0], each->position) -
                                                     exponent_at(&halves[1], each->position))));
}

static cluster cluster_of(point *points, int count) {
    cluster made = {.points = points, .count = count, .mass = 0};
    for (int i = 0; i < count; i++)
        made.mass += mass_of(points[i].weight);
    return made;
}

/* Moves one half of `first` into `second`. Returns false if the cluster is too small, or a half would be
 * empty. */
static bool split(cluster *first, int dimensions, cluster *second) {
    if (first->count < SMALLEST_SPLIT)
        return false;
    cut(first, dimensions);
    for (int step = 0; step < EM_STEPS; step++)
        update_responsibilities(first, dimensions);
    int kept = 0;
    for (point *each = first->points; each < first->points + first->count; each++)
        if (each->responsibility < 0.5f) {
            point other = first->points[kept];
            first->points[kept++] = *each;
            *each = other;
        }
    if (!kept || kept == first->count)
        return false;
    *second = cluster_of(first->points + kept, first->count - kept);
    *first = cluster_of(first->points, kept);
    return true;
}

static int by_group(const void *a, const void *b) {
    const point *first = a, *second = b;
    int order = first->group - second->group;
    for (int i = 0; i < 4 && !order; i++)
        order = (first->position[i] > second->position[i]) - (first->position[i] < second->position[i]);
    return order;
}

/* Makes a cluster of each of the `max_count` heaviest groups, and returns their number. `clusters` has room
 * for max_count + 1. */
static int gather(point *points, int point_count, int max_count, cluster *clusters) {
    qsort(points, (size_t)point_count, sizeof *points, by_group);
    int count = 0;
    for (int first = 0, end = 0; first < point_count; first = end) {
        while (end < point_count && points[end].group == points[first].group)
            end++;
        cluster group = cluster_of(points + first, end - first);
        int slot = count;
        for (; slot > 0 && clusters[slot - 1].mass < group.mass; slot--)
            clusters[slot] = clusters[slot - 1];
        clusters[slot] = group;
        count = gn_min(count + 1, max_count);
    }
    return count;
}

static int split_heaviest(cluster *clusters, int count, int wanted, int dimensions) {
    while (count && count < wanted) {
        cluster *heaviest = clusters;
        for (cluster *each = clusters; each < clusters + count; each++)
            heaviest = each->mass > heaviest->mass ? each : heaviest;
        if (heaviest->mass == 0)
            break;
        if (split(heaviest, dimensions, &clusters[count]))
            count++;
        else
            heaviest->mass = 0;
    }
    return count;
}

bool gn_kernel_split(const gn_slices *slices, int count, gn_planar_kernel *kernel, gn_error *error) {
    int capacity = 2 * gn_max(POINTS_PER_PART * count, MIN_POINTS), dimensions = 2 + slices->inputs;
    point *points = gn_alloc((size_t)capacity, sizeof *points, error);
    cluster *clusters = gn_alloc((size_t)count + 1, sizeof *clusters, error);
    *kernel = (gn_planar_kernel){.count = 0, .parts = gn_alloc((size_t)count, sizeof(gn_planar), error)};
    bool ok = points && clusters && kernel->parts;
    if (ok)
        kernel->count =
            split_heaviest(clusters, gather(points, draw_points(slices, capacity, points), count, clusters),
                           count, dimensions);
    for (int i = 0; ok && i < kernel->count; i++) {
        gn_gaussian part = whole_of(&clusters[i], dimensions);
        kernel->parts[i] = gn_planar_of(&part, clusters[i].points[0].group / 2);
    }
    free(points);
    free(clusters);
    return ok;
}
