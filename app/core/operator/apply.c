#include "core/operator/apply.h"

#include <stdlib.h>

void gn_splats_free(gn_splats *splats) {
    free(splats->parts);
    *splats = (gn_splats){0};
}

static bool add(gn_splats *splats, gn_splat splat, gn_error *error) {
    if (splats->count == splats->capacity) {
        int capacity = gn_max(2 * splats->capacity, 1024);
        gn_splat *parts =
            capacity <= 16 * GN_MAX_MIXTURE ? realloc(splats->parts, (size_t)capacity * sizeof *parts) : NULL;
        if (!parts)
            return gn_fail(error, "out of memory");
        *splats = (gn_splats){.count = splats->count, .capacity = capacity, .parts = parts};
    }
    splats->parts[splats->count++] = splat;
    return true;
}

static bool is_within(const gn_splat *splat, vec2s point, float sigmas) {
    float dx = point.x - splat->mean.x, dy = point.y - splat->mean.y;
    return splat->yy * dx * dx - 2 * splat->xy * dx * dy + splat->xx * dy * dy <
           sigmas * sigmas * (splat->xx * splat->yy - splat->xy * splat->xy);
}

typedef struct {
    gn_batch_vectors weight, covariance;
    float x[GN_BATCH], y[GN_BATCH];
} splat_batch;

GN_INLINED gn_splat splat_at(const splat_batch *batch, int i, int region) {
    vec3s covariance = gn_batch_get(&batch->covariance, i);
    return (gn_splat){.weight = gn_batch_get(&batch->weight, i),
                      .mean = gn_vec2(batch->x[i], batch->y[i]),
                      .xx = covariance.x,
                      .xy = covariance.y,
                      .yy = covariance.z,
                      .region = region};
}

GN_INLINED void set_splat(splat_batch *batch, int i, gn_splat splat) {
    gn_batch_set(&batch->weight, i, splat.weight);
    gn_batch_set(&batch->covariance, i, gn_vec3(splat.xx, splat.xy, splat.yy));
    batch->x[i] = splat.mean.x;
    batch->y[i] = splat.mean.y;
}

typedef struct {
    int count;
    splat_batch splats;
    vec2s cull_radii[GN_BATCH];
} input_batch;

/* Computes the outputs for inputs `first` to `last`, with that range rounded outward to whole vectors. */
GN_VECTORISED static void find_outputs(const gn_planar *part, const splat_batch *restrict inputs, int first,
                                       int last, splat_batch *restrict outputs) {
    const gn_planar own = *part;
    for (int i = first / GN_LANES * GN_LANES; i < (last / GN_LANES + 1) * GN_LANES; i++) {
        gn_splat input = splat_at(inputs, i, 0);
        set_splat(outputs, i, gn_planar_output(&own, &input));
    }
}

/* Merges `count` splats of a batch as gn_gaussian_merge does. Returns false if they have no weight. */
static bool merge(const splat_batch *batch, const int *indices, int count, gn_splat *merged) {
    const float origin_x = batch->x[indices[0]], origin_y = batch->y[indices[0]];
    float red = 0, green = 0, blue = 0, total = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (const int *i = indices; i < indices + count; i++) {
        float mass = batch->weight.x[*i] + batch->weight.y[*i] + batch->weight.z[*i],
              dx = batch->x[*i] - origin_x, dy = batch->y[*i] - origin_y;
        red += batch->weight.x[*i];
        green += batch->weight.y[*i];
        blue += batch->weight.z[*i];
        total += mass = fabsf(mass);
        x += mass * dx;
        y += mass * dy;
        xx += mass * (batch->covariance.x[*i] + dx * dx);
        xy += mass * (batch->covariance.y[*i] + dx * dy);
        yy += mass * (batch->covariance.z[*i] + dy * dy);
    }
    x /= total;
    y /= total;
    *merged = (gn_splat){.weight = gn_vec3(red, green, blue),
                         .mean = gn_vec2(origin_x + x, origin_y + y),
                         .xx = xx / total - x * x,
                         .xy = xy / total - x * y,
                         .yy = yy / total - y * y,
                         .region = merged->region};
    return total > 1e-20f;
}

static bool apply_part(const gn_planar *part, const input_batch *inputs, float merge_sigmas,
                       splat_batch *found, gn_splats *outputs, gn_error *error) {
    vec2s cull_radius = gn_cull_radius(part->covariance[2][2], part->covariance[3][3]);
    int kept[GN_BATCH + 1] = {0}, count = 0;
    for (int i = 0; i < inputs->count; i++) { /* This loop has no branch to mispredict. */
        kept[count] = i;
        count += gn_planar_overlaps(part, cull_radius, gn_vec2(inputs->splats.x[i], inputs->splats.y[i]),
                                    inputs->cull_radii[i]);
    }
    if (count)
        find_outputs(part, &inputs->splats, kept[0], kept[count - 1], found);
    for (int first = 0, end; first < count; first = end) {
        gn_splat output = splat_at(found, kept[first], part->region);
        end = isinf(merge_sigmas) ? count : first + 1;
        while (end < count &&
               is_within(&output, gn_vec2(found->x[kept[end]], found->y[kept[end]]), merge_sigmas))
            end++;
        if (merge(found, kept + first, end - first, &output) && !add(outputs, output, error))
            return false;
    }
    return true;
}

bool gn_planar_apply(const gn_planar_kernel *kernel, const gn_splat *inputs, int input_count,
                     gn_apply_options options, gn_splats *outputs, gn_error *error) {
    const int batch_count = (input_count + GN_BATCH - 1) / GN_BATCH;
    input_batch *batches = gn_alloc((size_t)batch_count, sizeof *batches, error);
    bool ok = batches != NULL;
    for (int i = 0; ok && i < input_count; i++) {
        input_batch *batch = &batches[i / GN_BATCH];
        set_splat(&batch->splats, batch->count, inputs[i]);
        batch->cull_radii[batch->count++] =
            options.keep_all ? gn_vec2(INFINITY, INFINITY) : gn_cull_radius(inputs[i].xx, inputs[i].yy);
    }
    splat_batch found = {0};
    for (int k = 0; k < kernel->count; k++)
        for (int i = 0; ok && i < batch_count; i++)
            ok = apply_part(&kernel->parts[k], &batches[i], options.merge_sigmas, &found, outputs, error);
    free(batches);
    return ok;
}
