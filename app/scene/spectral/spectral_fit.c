/* A spectrum is fitted as a picture of one row, and a matrix as a square one. */
#include <stdlib.h>
#include <string.h>

#include "core/operator/fit.h"
#include "scene/spectral/chain.h"

enum { STEPS = 600, MAX_PARTS = 32 };

/* The tolerances are of the root-mean-square error, relative to the table's. A matrix's errors mostly cancel
 * in its two integrals, so it may be looser. */
static const float SPECTRUM_TOLERANCE = 0.004f, MATRIX_TOLERANCE = 0.015f;

static float relative_error(const gn_slices *table, const gn_planar_kernel *kernel, float *picture) {
    gn_slices residual = *table;
    residual.values = memcpy(picture, table->values, gn_slice_size(table) * sizeof *picture);
    for (int i = 0; i < kernel->count; i++) {
        gn_splat negated = gn_planar_output(&kernel->parts[i], &(gn_splat){.weight = gn_grey(-1)});
        gn_splat_draw(table->canvas, &negated, table->channels, picture);
    }
    return (float)sqrt(gn_slices_energy(&residual) / (gn_slices_energy(table) + 1e-30));
}

static bool fit_table(const gn_slices *table, float tolerance, gn_mixture *mixture, gn_error *error) {
    gn_planar_kernel kernel = {0};
    float *picture = gn_alloc(gn_slice_size(table), sizeof *picture, error);
    bool ok = picture != NULL;
    for (int count = 6; ok && count <= MAX_PARTS && relative_error(table, &kernel, picture) > tolerance;
         count += count / 2) {
        gn_planar_kernel_free(&kernel);
        ok = gn_kernel_fit(table, &(gn_fit_options){.count = count, .steps = STEPS}, &kernel, error);
    }
    for (int i = 0; ok && i < kernel.count; i++) {
        gn_gaussian part = gn_planar_gaussian(&kernel.parts[i], 2);
        part = table->canvas->height == 1 ? gn_gaussian_condition(&part, 1, &(double){0}) : part;
        ok = gn_mixture_add(mixture, &part, error);
    }
    gn_planar_kernel_free(&kernel);
    free(picture);
    return ok;
}

/* `values` is indexed as [x][y][channel], with `stride` floats from one pixel to the next. */
static bool fit_picture(const float *values, int height, int stride, int channels, float tolerance,
                        gn_mixture *mixture, gn_error *error) {
    gn_canvas canvas;
    gn_slices table = {.canvas = &canvas, .channels = channels, .count = 1};
    *mixture = (gn_mixture){0};
    bool ok = gn_canvas_init(&canvas, GN_BINS, height, 1, error) && gn_slices_alloc(&table, error);
    canvas.sigmas = 5; /* The fit must see the tails, since the closed forms keep them all. */
    for (int x = 0; ok && x < GN_BINS; x++)
        for (int y = 0; y < height; y++) {
            gn_canvas_assign(&canvas, x, y, 1);
            for (int c = 0; c < channels; c++)
                table.values[c * canvas.size + gn_canvas_index(&canvas, x, y)] =
                    values[(x * height + y) * stride + c];
        }
    ok = ok && fit_table(&table, tolerance, mixture, error);
    gn_slices_free(&table);
    gn_canvas_free(&canvas);
    return ok;
}

bool gn_spectrum_fit(const gn_spectrum *spectrum, gn_mixture *mixture, gn_error *error) {
    bool is_grey = true;
    for (const vec3s *bin = spectrum->bins; bin < spectrum->bins + GN_BINS; bin++)
        is_grey &= bin->x == bin->y && bin->y == bin->z;
    return fit_picture((const float *)spectrum, 1, 3, is_grey ? 1 : 3, SPECTRUM_TOLERANCE, mixture, error);
}

bool gn_reradiation_fit(const gn_reradiation *material, gn_spectral_operator *fitted, gn_error *error) {
    *fitted = (gn_spectral_operator){0};
    return gn_spectrum_fit(&material->reflectance, &fitted->diagonal, error) &&
           fit_picture((const float *)material->shifted, GN_BINS, 1, 1, MATRIX_TOLERANCE, &fitted->shifted,
                       error);
}
