#include "core/filter/denoise.h"

#include <stdatomic.h>

#include "core/filter/convolve.h"
#include "core/math/robust.h"
#include "core/math/sampling.h"

enum { TILE_PX = 192, DERIVATIVE_TERMS = 8, SMOOTHING_TERMS = 9, NOISE_PATCHES = 512, NOISE_PATCH_PX = 16 };

/* The kernels are tabulated at this standard deviation, which the dictionary has, and are scaled when
 * used. */
static const float UNIT_PX = 4;
static const float ELONGATION = 3;

/* Standard deviations, in units of the scale: of the smoothing where the picture is flat, and of the window
 * over which curvature is pooled. */
static const float MAX_SIGMA = 2.2f, POOLING = 1.2f;

/* Curvature that exceeds the noise's own energy by this multiple of it halves the smoothing's variance. */
static const float TOLERANCE = 0.3f;

static float xx_shape(float x, float y) {
    return (x * x - 1) * expf(-(x * x + y * y) / 2);
}

static float xy_shape(float x, float y) {
    return x * y * expf(-(x * x + y * y) / 2);
}

static float smoothing_shape(float x, float y) {
    return expf(-(x * x / (ELONGATION * ELONGATION) + y * y) / 2) / ELONGATION;
}

static bool decompose_shape(float (*shape)(float x, float y), float radius, int count, gn_terms *terms,
                            gn_error *error) {
    const int across = (int)(radius * UNIT_PX), down = (int)(5 * UNIT_PX);
    gn_map kernel;
    if (!gn_map_alloc(&kernel, 2 * across + 1, 2 * down + 1, error))
        return false;
    for (int y = -down; y <= down; y++)
        for (int x = -across; x <= across; x++)
            *gn_map_at(&kernel, across + x, down + y) =
                gn_grey(shape((float)x / UNIT_PX, (float)y / UNIT_PX) / (2 * GLM_PIf * UNIT_PX * UNIT_PX));
    bool ok = gn_decompose(&kernel, count, (gn_progress){0}, terms, NULL, error);
    gn_map_free(&kernel);
    return ok;
}

bool gn_denoiser_init(gn_denoiser *denoiser, gn_error *error) {
    return decompose_shape(xx_shape, 6, DERIVATIVE_TERMS, &denoiser->xx, error) &&
           decompose_shape(xy_shape, 5, DERIVATIVE_TERMS, &denoiser->xy, error) &&
           decompose_shape(smoothing_shape, 5 * ELONGATION, SMOOTHING_TERMS, &denoiser->smoothing, error);
}

/* Returns a patch's noise from the product of two second differences, which ignores horizontal and vertical
 * edges (Immerkaer, "Fast Noise Variance Estimation"). The differences span two pixels, since real noise is
 * coarser than one. */
static float patch_noise(const gn_map *picture, int left, int top, int side) {
    static const float SECOND[] = {1, -2, 1};
    float squares = 0;
    for (int y = top; y < top + side; y++)
        for (int x = left; x < left + side; x++) {
            vec3s curvature = gn_grey(0);
            for (int i = 0; i < 9; i++)
                curvature = gn_along(curvature, *gn_map_at(picture, x + 2 * (i % 3), y + 2 * (i / 3)),
                                     SECOND[i % 3] * SECOND[i / 3] / 6);
            squares += glms_vec3_norm2(curvature);
        }
    return sqrtf(squares / (float)(3 * side * side));
}

static bool is_visible(const gn_cutout *cutout, int left, int top, int span) {
    for (int i = 0; !gn_cutout_is_opaque(cutout) && i < span * span; i++)
        if (gn_map_at(&cutout->alpha, left + i % span, top + i / span)->x == 0)
            return false;
    return true;
}

/* The flattest patches hold nothing but noise. Clipped patches hold no noise either, and are left out. */
float gn_estimate_visible_noise(const gn_cutout *cutout) {
    enum { DRAWS_PER_VISIBLE_PATCH = 64 };
    const gn_map *picture = &cutout->colour;
    const int span = gn_min(NOISE_PATCH_PX, gn_min(picture->width, picture->height));
    const float bias = 0.93f; /* In pure noise, the ranks used below read this fraction of the truth. */
    float sigmas[NOISE_PATCHES];
    int count = 0;
    /* Transparent patches are made up for by further draws. */
    const uint32_t draws = NOISE_PATCHES * (gn_cutout_is_opaque(cutout) ? 1 : DRAWS_PER_VISIBLE_PATCH);
    for (uint32_t i = 0; span > 4 && i < draws && count < NOISE_PATCHES; i++) {
        vec2s uv = gn_sobol(i, 0, 0);
        const int left = (int)(uv.x * (float)(picture->width - span)),
                  top = (int)(uv.y * (float)(picture->height - span));
        sigmas[count] = is_visible(cutout, left, top, span) ? patch_noise(picture, left, top, span - 4) : 0;
        count += sigmas[count] > 1e-6f;
    }
    return count ? gn_trimmed_mean(sigmas, count, 0.05f, 0.3f) / bias : 0;
}

float gn_estimate_noise(const gn_map *picture) {
    return gn_estimate_visible_noise(&(gn_cutout){.colour = *picture});
}

typedef struct {
    const gn_denoiser *denoiser;
    const gn_map *picture, *result;
    gn_denoise_settings settings;
    gn_terms derivatives[3], pooling; /* Kernels for xx, xy and yy, and the pooling window. */
    gn_rect part;
    int columns, margin_px;
    atomic_bool out_of_memory;
} job;

/* Allocates the Hessian's square, averaged over the channels and over a neighbourhood. The neighbourhood is
 * needed because the Hessian is zero at the very middle of an edge. */
static bool measure_curvature(const job *work, const gn_map *crop, gn_map *curvatures) {
    gn_map second[3] = {0};
    bool ok = true;
    for (int i = 0; ok && i < 3; i++)
        ok = gn_convolve(crop, &work->derivatives[i], (gn_progress){0}, &second[i], NULL);
    for (int i = 0; ok && i < crop->width * crop->height; i++) {
        vec3s xx = second[0].texels[i], xy = second[1].texels[i], yy = second[2].texels[i];
        float mixed = glms_vec3_norm2(xy);
        second[0].texels[i] =
            glms_vec3_divs(gn_vec3(glms_vec3_norm2(xx) + mixed, glms_vec3_dot(xy, glms_vec3_add(xx, yy)),
                                   glms_vec3_norm2(yy) + mixed),
                           3);
    }
    ok = ok && gn_convolve(second, &work->pooling, (gn_progress){0}, curvatures, NULL);
    for (int i = 0; i < 3; i++)
        gn_map_free(&second[i]);
    return ok;
}

static gn_kernel_pose pose_for(vec3s curvature, gn_denoise_settings settings) {
    /* White noise of variance 1 gives xx a variance of 3 / (16 pi scale^2), and xy a third of that. */
    float noise_energy =
              settings.noise * settings.noise / (4 * GLM_PIf * settings.scale_px * settings.scale_px) +
              1e-30f,
          widest = MAX_SIGMA * settings.scale_px / UNIT_PX;
    gn_axes axes = gn_axes_of(curvature.x, curvature.y, curvature.z);
    float across = widest / sqrtf(1 + glm_max(axes.major / noise_energy - 1, 0) / TOLERANCE),
          along = widest / sqrtf(1 + glm_max(axes.minor / noise_energy - 1, 0) / TOLERANCE),
          stretch = sqrtf(glm_max(along * along - across * across, 0) / (ELONGATION * ELONGATION - 1));
    return (gn_kernel_pose){.x_axis = glms_vec2_scale(gn_vec2(-axes.along.y, axes.along.x), stretch),
                            .y_axis = glms_vec2_scale(axes.along, across),
                            .scale = across};
}

static void denoise_tile(void *context, int index) {
    job *work = context;
    int left = work->part.left + index % work->columns * TILE_PX,
        top = work->part.top + index / work->columns * TILE_PX;
    gn_rect tile = gn_rect_intersection(work->part, (gn_rect){left, top, left + TILE_PX, top + TILE_PX}),
            around = gn_rect_intersection(gn_rect_grown(tile, work->margin_px),
                                          (gn_rect){0, 0, work->picture->width, work->picture->height});
    gn_map crop = {0}, curvatures = {0};
    gn_scale_space space = {0};
    float widest_px = MAX_SIGMA * work->settings.scale_px;
    bool ok = gn_map_crop(work->picture, around, &crop, NULL) &&
              measure_curvature(work, &crop, &curvatures) &&
              gn_scale_space_build(&space, &crop, widest_px * widest_px, NULL);
    for (int y = tile.top; ok && y < tile.bottom; y++)
        for (int x = tile.left; x < tile.right; x++) {
            gn_kernel_pose pose =
                pose_for(*gn_map_at(&curvatures, x - around.left, y - around.top), work->settings);
            *gn_map_at(work->result, x, y) = gn_scale_space_filter(&space, &work->denoiser->smoothing, &pose,
                                                                   x - around.left, y - around.top);
        }
    if (!ok)
        work->out_of_memory = true;
    gn_scale_space_free(&space);
    gn_map_free(&curvatures);
    gn_map_free(&crop);
}

bool gn_denoise(const gn_denoiser *denoiser, const gn_map *picture, gn_denoise_settings settings,
                gn_rect part, gn_progress progress, const gn_map *result, gn_error *error) {
    const float pooling_px = POOLING * settings.scale_px;
    job work = {.denoiser = denoiser,
                .picture = picture,
                .result = result,
                .settings = settings,
                .derivatives = {denoiser->xx, denoiser->xy, denoiser->xx},
                .pooling = {.count = 1, .terms = {{.variance = pooling_px * pooling_px, .weight = 1}}},
                .part = gn_rect_intersection(part, (gn_rect){0, 0, picture->width, picture->height}),
                .margin_px = (int)(4.5f * MAX_SIGMA * settings.scale_px) + 1};
    for (int i = 0; i < 3; i++)
        gn_terms_pose(&work.derivatives[i], gn_kernel_pose_of(i == 2 ? 90 : 0, settings.scale_px / UNIT_PX));
    work.columns = (work.part.right - work.part.left + TILE_PX - 1) / TILE_PX;
    int rows = (work.part.bottom - work.part.top + TILE_PX - 1) / TILE_PX;
    return (gn_parallel_for(work.columns * rows, denoise_tile, &work, progress) ||
            gn_fail(error, "interrupted")) &&
           (!work.out_of_memory || gn_fail(error, "out of memory"));
}
