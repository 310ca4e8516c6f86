/* Times a spatially varying blur, as decomposed terms and by brute force on every core, and prints JSON. The
 * kernel is a long Gaussian that turns and grows across the picture.
 *
 *     measure-filter PICTURE SPREAD_PX TERMS
 *
 * Brute force evaluates the Gaussian out to 3.5 standard deviations. It does only one row in EVERY_ROWS, and
 * its time is scaled up to match. */
#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "core/filter/convolve.h"
#include "io/map/map_file.h"

enum { EVERY_ROWS = 24, ELONGATION = 4 };

static struct {
    gn_error error;
    gn_map picture, kernel, poses, fast, slow;
    gn_terms terms;
    float spread;
} state;

static int mirrored(int place, int size) {
    int rest = abs(place) % (2 * size - 2);
    return rest < size ? rest : 2 * size - 2 - rest;
}

static void brute_row(void *context, int index) {
    (void)context;
    const float limit = 3.5f * 3.5f;
    for (int x = 0, y = index * EVERY_ROWS; x < state.picture.width; x++) {
        const vec3s pose = *gn_map_at(&state.poses, x, y);
        const float along = pose.y * state.spread, across = along / ELONGATION, c = cosf(glm_rad(pose.x)),
                    s = -sinf(glm_rad(pose.x));
        const int wide = (int)(3.5f * hypotf(along * c, across * s)),
                  high = (int)(3.5f * hypotf(along * s, across * c));
        vec3s sum = gn_grey(0);
        float total = 0;
        for (int j = -high; j <= high; j++)
            for (int i = -wide; i <= wide; i++) {
                float u = (c * (float)i + s * (float)j) / along, v = (c * (float)j - s * (float)i) / across;
                if (u * u + v * v > limit)
                    continue;
                float weight = expf(-(u * u + v * v) / 2);
                sum = gn_along(sum,
                               *gn_map_at(&state.picture, mirrored(x + i, state.picture.width),
                                          mirrored(y + j, state.picture.height)),
                               weight);
                total += weight;
            }
        *gn_map_at(&state.slow, x, index) = glms_vec3_divs(sum, total);
    }
}

static bool prepare(const char *path, int count) {
    const int reach = (int)(4 * state.spread);
    if (!gn_values_read(path, GN_IMAGE_MAX_SIDE, &state.picture, &state.error) ||
        !gn_map_alloc(&state.kernel, 2 * reach + 1, 2 * reach + 1, &state.error) ||
        !gn_map_alloc(&state.poses, state.picture.width, state.picture.height, &state.error) ||
        !gn_map_alloc(&state.slow, state.picture.width, state.picture.height / EVERY_ROWS, &state.error))
        return false;
    const float variance = state.spread * state.spread;
    for (int y = -reach; y <= reach; y++)
        for (int x = -reach; x <= reach; x++)
            *gn_map_at(&state.kernel, reach + x, reach + y) =
                gn_grey(expf(-(float)(x * x + ELONGATION * ELONGATION * y * y) / (2 * variance)) *
                        ELONGATION / (2 * GLM_PIf * variance));
    for (int y = 0; y < state.poses.height; y++)
        for (int x = 0; x < state.poses.width; x++)
            *gn_map_at(&state.poses, x, y) = gn_vec3(180 * (float)x / (float)state.poses.width,
                                                     0.5f + (float)y / (float)state.poses.height, 0);
    return gn_decompose(&state.kernel, count, (gn_progress){0}, &state.terms, NULL, &state.error);
}

int main(int count, char **arguments) {
    gn_error_set(&state.error, "usage: measure-filter PICTURE SPREAD_PX TERMS");
    state.spread = count == 4 ? strtof(arguments[2], NULL) : 0;
    bool ok = state.spread > 0 && prepare(arguments[1], (int)strtol(arguments[3], NULL, 10));
    const double start_s = gn_now_s();
    if (!ok || !gn_convolve_varying(&state.picture, &state.terms, &state.poses, (gn_progress){0}, &state.fast,
                                    &state.error)) {
        fprintf(stderr, "%s\n", state.error.message);
        return 1;
    }
    const double fast_s = gn_now_s();
    gn_parallel_for(state.slow.height, brute_row, NULL, (gn_progress){0});
    const double slow_s = gn_now_s();
    double squares = 0;
    for (int row = 0; row < state.slow.height; row++)
        for (int x = 0; x < state.slow.width; x++)
            squares += glms_vec3_distance2(*gn_map_at(&state.slow, x, row),
                                           *gn_map_at(&state.fast, x, row * EVERY_ROWS));
    printf("{\"s\": %g, \"brute_force_s\": %g, \"rmse\": %g}\n", fast_s - start_s,
           EVERY_ROWS * (slow_s - fast_s), sqrt(squares / (3.0 * state.slow.width * state.slow.height)));
    return 0;
}
