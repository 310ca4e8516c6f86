#include "core/filter/cutout.h"

/* Any smaller opacity rounds to 0 in 16 bits, and dividing by it would only amplify rounding errors. */
static const float MIN_ALPHA = 0.5f / UINT16_MAX;

void gn_cutout_free(gn_cutout *cutout) {
    gn_map_free(&cutout->colour);
    gn_map_free(&cutout->alpha);
}

static size_t alpha_count(const gn_cutout *cutout) {
    return (size_t)cutout->alpha.width * (size_t)cutout->alpha.height;
}

void gn_cutout_premultiply(const gn_cutout *cutout) {
    for (size_t i = 0; i < alpha_count(cutout); i++)
        cutout->colour.texels[i] = glms_vec3_scale(cutout->colour.texels[i], cutout->alpha.texels[i].x);
}

void gn_cutout_unpremultiply(const gn_cutout *cutout) {
    for (size_t i = 0; i < alpha_count(cutout); i++) {
        const float alpha = cutout->alpha.texels[i].x;
        cutout->colour.texels[i] =
            glms_vec3_scale(cutout->colour.texels[i], alpha >= MIN_ALPHA ? 1 / alpha : 0);
        cutout->alpha.texels[i] = gn_grey(alpha >= MIN_ALPHA ? fminf(alpha, 1) : 0);
    }
}

/* Each pixel of the half-sized cutout is the mean of four, weighted by their alpha. */
static bool halve(const gn_cutout *fine, gn_cutout *coarse, gn_error *error) {
    const int width = (fine->colour.width + 1) / 2, height = (fine->colour.height + 1) / 2;
    if (!gn_map_alloc(&coarse->colour, width, height, error) ||
        !gn_map_alloc(&coarse->alpha, width, height, error))
        return false;
    for (int y = 0; y < fine->colour.height; y++)
        for (int x = 0; x < fine->colour.width; x++) {
            vec3s *sum = gn_map_at(&coarse->colour, x / 2, y / 2),
                  *weight = gn_map_at(&coarse->alpha, x / 2, y / 2);
            const float alpha = gn_map_at(&fine->alpha, x, y)->x;
            *sum = gn_along(*sum, *gn_map_at(&fine->colour, x, y), alpha);
            weight->x += alpha;
        }
    gn_cutout_unpremultiply(coarse);
    return true;
}

/* Interpolates a half-sized map bilinearly at a pixel of the full size. */
static vec3s enlarged(const gn_map *coarse, int x, int y) {
    const int columns[] = {x / 2, gn_clamp(x / 2 + (x % 2 ? 1 : -1), 0, coarse->width - 1)},
              rows[] = {y / 2, gn_clamp(y / 2 + (y % 2 ? 1 : -1), 0, coarse->height - 1)};
    static const float WEIGHTS[] = {0.75f, 0.25f};
    vec3s sum = gn_grey(0);
    for (int i = 0; i < 4; i++)
        sum = gn_along(sum, *gn_map_at(coarse, columns[i % 2], rows[i / 2]), WEIGHTS[i % 2] * WEIGHTS[i / 2]);
    return sum;
}

/* This is the pull-push of Gortler and others, "The Lumigraph". */
bool gn_cutout_bleed(const gn_cutout *cutout, gn_error *error) {
    enum { MAX_LEVELS = 32 };
    gn_cutout levels[MAX_LEVELS] = {*cutout};
    int top = 0;
    bool ok = true;
    for (; ok && alpha_count(&levels[top]) > 1; top++)
        ok = halve(&levels[top], &levels[top + 1], error);
    for (; top > 0; top--) {
        const gn_cutout *fine = &levels[top - 1];
        for (int y = 0; ok && y < fine->colour.height; y++)
            for (int x = 0; x < fine->colour.width; x++)
                if (gn_map_at(&fine->alpha, x, y)->x < MIN_ALPHA)
                    *gn_map_at(&fine->colour, x, y) = enlarged(&levels[top].colour, x, y);
        gn_cutout_free(&levels[top]);
    }
    return ok;
}

bool gn_image_bleed(const gn_image *image, gn_image *copy, gn_error *error) {
    gn_cutout cutout = {0};
    bool ok = gn_image_alloc(copy, image->width, image->height, error) &&
              gn_map_decode(image, false, &cutout.colour, error) &&
              gn_map_alloc(&cutout.alpha, image->width, image->height, error);
    for (int y = 0; ok && y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            *gn_map_at(&cutout.alpha, x, y) = gn_grey((float)gn_image_at(image, x, y)[3] / UINT8_MAX);
    if ((ok = ok && gn_cutout_bleed(&cutout, error)))
        gn_map_encode(&cutout.colour, false, (gn_rect){0, 0, image->width, image->height}, copy);
    for (int y = 0; ok && y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            gn_image_at(copy, x, y)[3] = gn_image_at(image, x, y)[3];
    gn_cutout_free(&cutout);
    return ok;
}
