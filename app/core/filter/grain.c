#include "core/filter/grain.h"

#include "core/filter/convolve.h"
#include "core/math/sampling.h"

enum { FAR_PX = 4, PATCH = GN_GRAIN_PATCH_PX, TILE = GN_GRAIN_TILE_PX, DARKEST = 2 };

static const vec3s LUMA = {{0.299f, 0.587f, 0.114f}};

/* Largest width, in square pixels. Beyond it, pixels FAR_PX apart are correlated too. */
static const float MAX_WIDTH = 2;

/* Returns the product of two second differences, normalised to keep the size of white noise. It ignores
 * slopes, and horizontal and vertical edges. */
static vec3s second_difference(vec3s patch[PATCH][PATCH], int x, int y, int step) {
    static const float SECOND[] = {1, -2, 1};
    vec3s sum = gn_grey(0);
    for (int i = 0; i < 9; i++)
        sum = gn_along(sum, patch[y + (i / 3 - 1) * step][x + (i % 3 - 1) * step],
                       SECOND[i / 3] * SECOND[i % 3] / 6);
    return sum;
}

static void add_squares(vec3s difference, float weight, float sums[2]) {
    float luma = glms_vec3_dot(difference, LUMA), red = difference.x - luma, blue = difference.z - luma;
    sums[0] += weight * luma * luma;
    sums[1] += weight * (red * red + blue * blue) / 2;
}

bool gn_noise_stats_at(const gn_image *image, vec2s middle_px, int clip_code, gn_noise_stats *stats) {
    const int left = (int)middle_px.x - PATCH / 2, top = (int)middle_px.y - PATCH / 2,
              inner = PATCH - 2 * FAR_PX;
    if (left < 0 || top < 0 || left + PATCH > image->width || top + PATCH > image->height)
        return false;
    vec3s patch[PATCH][PATCH];
    int clipped = 0;
    for (int y = 0; y < PATCH; y++)
        for (int x = 0; x < PATCH; x++)
            for (int c = 0; c < 3; c++) {
                uint8_t value = gn_pixel_channel(gn_image_at(image, left + x, top + y), c);
                clipped += value < DARKEST || value >= clip_code;
                patch[y][x].raw[c] = value;
            }
    *stats = (gn_noise_stats){0};
    for (int y = FAR_PX; y < FAR_PX + inner; y++)
        for (int x = FAR_PX + y % 2; x < FAR_PX + inner; x += 2) {
            const float sample_weight = 2.0f / (float)(inner * inner);
            add_squares(second_difference(patch, x, y, 1), sample_weight, stats->close);
            add_squares(second_difference(patch, x, y, FAR_PX), sample_weight, stats->far);
            stats->level += sample_weight * glms_vec3_dot(patch[y][x], LUMA);
        }
    return clipped < PATCH * PATCH / 4;
}

/* Returns the fraction of the noise's standard deviation that second_difference() sees at this step, for
 * noise that gn_blur_pass_between has blurred to the variance `width`. */
static float fraction_seen(float width, int step) {
    gn_blur_pass blur = gn_blur_pass_between(0, width, GN_EXACT_SIGMAS);
    float autocorrelation[3] = {0};
    for (int lag = 0; lag < 3; lag++)
        for (int i = -blur.radius; i + lag * step <= blur.radius; i++)
            autocorrelation[lag] += blur.weights[abs(i)] * blur.weights[abs(i + lag * step)];
    return (6 - (8 * autocorrelation[1] - 2 * autocorrelation[2]) / autocorrelation[0]) / 6;
}

gn_grain gn_grain_of(const gn_noise_stats *stats) {
    gn_grain grain = {.level = stats->level};
    for (int i = 0; i < 2; i++) {
        float close = sqrtf(stats->close[i]), far = sqrtf(stats->far[i]), low = 0, high = MAX_WIDTH;
        for (int halving = 0; halving < 8; halving++) {
            float middle = (low + high) / 2;
            *(fraction_seen(middle, 1) * far > fraction_seen(middle, FAR_PX) * close ? &low : &high) = middle;
        }
        grain.widths[i] = low;
        grain.sizes[i] = far / fraction_seen(low, FAR_PX);
    }
    return grain;
}

/* Allocates three channels of noise, blurred to the variance `width`, with a standard deviation of `size`. */
static bool make_noise(float size, float width, uint64_t seed, gn_map *noise, gn_error *error) {
    gn_map white;
    if (!gn_map_alloc(&white, TILE, TILE, error))
        return false;
    gn_random random = {seed};
    for (int i = 0; i < 3 * TILE * TILE; i++) {
        uint32_t bits = gn_random_bits(&random); /* The sum of four uniform bytes is nearly Gaussian. */
        white.texels[i / 3].raw[i % 3] =
            (float)((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24)) - 510;
    }
    bool ok = gn_convolve(&white, &(gn_terms){.count = 1, .terms = {{.variance = width, .weight = 1}}},
                          (gn_progress){0}, noise, error);
    gn_map_free(&white);
    float squares = 0;
    for (int i = 0; ok && i < TILE * TILE; i++)
        squares += glms_vec3_norm2(noise->texels[i]);
    for (int i = 0; ok && i < TILE * TILE; i++)
        noise->texels[i] = glms_vec3_scale(noise->texels[i], size / sqrtf(squares / (3 * TILE * TILE)));
    return ok;
}

static bool remake(gn_grain_tile *tile, const gn_grain *grain, gn_error *error) {
    gn_map luma = {0}, chroma = {0};
    bool ok = (tile->image.pixels || gn_image_alloc(&tile->image, 2 * TILE, TILE, error)) &&
              make_noise(grain->sizes[0], grain->widths[0], 1, &luma, error) &&
              make_noise(grain->sizes[1], grain->widths[1], 2, &chroma, error);
    for (int i = 0; ok && i < TILE * TILE; i++) {
        vec3s tint = chroma.texels[i];
        tint.y = -(LUMA.x * tint.x + LUMA.z * tint.z) / LUMA.y;
        uint8_t *pixel = gn_image_at(&tile->image, i % TILE, i / TILE);
        for (int c = 0; c < 4; c++)
            pixel[c] = pixel[4 * TILE + c] = (uint8_t)glm_clamp(
                GN_GRAIN_ZERO + 0.5f + (c < 3 ? GN_GRAIN_STEPS * (luma.texels[i].x + tint.raw[2 - c]) : 0), 0,
                255);
    }
    gn_map_free(&luma);
    gn_map_free(&chroma);
    tile->grain = *grain;
    tile->revision++;
    return ok;
}

bool gn_grain_tile_update(gn_grain_tile *tile, const gn_grain *grain, int64_t frame, gn_error *error) {
    uint32_t bits = gn_hash((uint32_t)frame + 1);
    tile->shift[0] = (int)(bits % TILE);
    tile->shift[1] = (int)(bits / TILE % TILE);
    tile->gain = gn_grain_gain(grain);
    bool changed = !tile->image.pixels;
    for (int i = 0; i < 2; i++)
        changed |= fabsf(grain->sizes[i] - tile->grain.sizes[i]) > 0.1f + 0.1f * grain->sizes[i] ||
                   fabsf(grain->widths[i] - tile->grain.widths[i]) > 0.05f + 0.3f * grain->widths[i];
    return !changed || remake(tile, grain, error);
}
