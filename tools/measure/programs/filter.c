/* A long Gaussian that turns and grows across a picture, as decomposed terms and by brute force on every
 * core:
 *
 *     measure-filter PICTURE SPREAD_PX TERMS
 *
 * Brute force evaluates the Gaussian at each pixel within 3.5 spreads, in every few rows. */
#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "core/filter/convolve.h"
#include "io/map_file.h"

enum { EVERY_ROWS = 24, ELONGATION = 4 };

static struct {
    gn_error error;
    gn_map picture, kernel, poses, fast, slow;
    gn_terms terms;
    float spread;
} the;

static int mirrored(int place, int size) {
    int rest = abs(place) % (2 * size - 2);
    return rest < size ? rest : 2 * size - 2 - rest;
}

static void brute_row(void *context, int index) {
    (void)context;
    const float limit = 3.5f * 3.5f;
    for (int x = 0, y = index * EVERY_ROWS; x < the.picture.width; x++) {
        const vec3s pose = *gn_map_at(&the.poses, x, y);
        const float along = pose.y * the.spread, across = along / ELONGATION, c = cosf(glm_rad(pose.x)),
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
                               *gn_map_at(&the.picture, mirrored(x + i, the.picture.width),
                                          mirrored(y + j, the.picture.height)),
                               weight);
                total += weight;
            }
        *gn_map_at(&the.slow, x, index) = glms_vec3_divs(sum, total);
    }
}

static bool prepare(const char *path, int count) {
    const int reach = (int)(4 * the.spread);
    if (!gn_values_read(path, GN_IMAGE_MAX_SIDE, &the.picture, &the.error) ||
        !gn_map_alloc(&the.kernel, 2 * reach + 1, 2 * reach + 1, &the.error) ||
        !gn_map_alloc(&the.poses, the.picture.width, the.picture.height, &the.error) ||
        !gn_map_alloc(&the.slow, the.picture.width, the.picture.height / EVERY_ROWS, &the.error))
        return false;
    const float variance = the.spread * the.spread;
    for (int y = -reach; y <= reach; y++)
        for (int x = -reach; x <= reach; x++)
            *gn_map_at(&the.kernel, reach + x, reach + y) =
                gn_grey(expf(-(float)(x * x + ELONGATION * ELONGATION * y * y) / (2 * variance)) *
                        ELONGATION / (2 * GLM_PIf * variance));
    for (int y = 0; y < the.poses.height; y++)
        for (int x = 0; x < the.poses.width; x++)
            *gn_map_at(&the.poses, x, y) = gn_vec3(180 * (float)x / (float)the.poses.width,
                                                   0.5f + (float)y / (float)the.poses.height, 0);
    return gn_decompose(&the.kernel, count, (gn_progress){0}, &the.terms, NULL, &the.error);
}

int main(int count, char **arguments) {
    gn_error_set(&the.error, "usage: measure-filter PICTURE SPREAD_PX TERMS");
    the.spread = count == 4 ? strtof(arguments[2], NULL) : 0;
    bool ok = the.spread > 0 && prepare(arguments[1], (int)strtol(arguments[3], NULL, 10));
    const double start_s = gn_now_s();
    if (!ok ||
        !gn_convolve_varying(&the.picture, &the.terms, &the.poses, (gn_progress){0}, &the.fast, &the.error)) {
        fprintf(stderr, "%s\n", the.error.message);
        return 1;
    }
    const double fast_s = gn_now_s();
    gn_parallel_for(the.slow.height, brute_row, NULL, (gn_progress){0});
    const double slow_s = gn_now_s();
    double squares = 0;
    for (int row = 0; row < the.slow.height; row++)
        for (int x = 0; x < the.slow.width; x++)
            squares += glms_vec3_distance2(*gn_map_at(&the.slow, x, row),
                                           *gn_map_at(&the.fast, x, row * EVERY_ROWS));
    printf("{\"s\": %g, \"brute_force_s\": %g, \"rmse\": %g}\n", fast_s - start_s,
           EVERY_ROWS * (slow_s - fast_s), sqrt(squares / (3.0 * the.slow.width * the.slow.height)));
    return 0;
}
