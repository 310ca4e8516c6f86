#include "render/gl/wide_image.h"

#include <stdlib.h>
#include <string.h>

#include "core/filter/convolve.h"
#include "core/vectorised.h"

enum { MAX_TAPS = 64, RUN = 256 };

_Static_assert(2 * GN_MAX_BLUR_RADIUS + 1 <= MAX_TAPS && 4 * GN_MAX_STREAK_TERMS <= MAX_TAPS,
               "a filter has room for a Gaussian or a streak");

/* One pass over a picture, which is a weighted sum of displaced copies. */
typedef struct {
    int count;
    struct {
        int x, y;
        float weight;
    } taps[MAX_TAPS];
    const gn_wide_image *from, *to;
} filter;

bool gn_wide_image_place(gn_wide_image *image, gn_rect rect, gn_error *error) {
    const size_t needed = gn_wide_image_area(&(gn_wide_image){.rect = rect});
    if (needed > image->capacity) {
        gn_wide_image_free(image);
        const size_t capacity = needed + needed / 4;
        if (!(image->channels = gn_alloc(capacity, sizeof(uint16_t[4]), error)))
            return false;
        image->capacity = capacity;
    }
    image->rect = rect;
    return true;
}

void gn_wide_image_free(gn_wide_image *image) {
    free(image->channels);
    *image = (gn_wide_image){0};
}

void gn_wide_image_clear(const gn_wide_image *image) {
    memset(image->channels, 0, gn_wide_image_area(image) * sizeof(uint16_t[4]));
}

void gn_wide_image_clear_around(const gn_wide_image *image, int y, int left, int right) {
    memset(gn_wide_image_at(image, image->rect.left, y), 0,
           (size_t)(left - image->rect.left) * sizeof(uint16_t[4]));
    memset(gn_wide_image_at(image, right, y), 0, (size_t)(image->rect.right - right) * sizeof(uint16_t[4]));
}

static void add_tap(filter *pass, int x, int y, float weight) {
    int i = 0;
    while (i < pass->count && (pass->taps[i].x != x || pass->taps[i].y != y))
        i++;
    if (weight == 0)
        return;
    pass->count = gn_max(pass->count, i + 1);
    pass->taps[i].x = x;
    pass->taps[i].y = y;
    pass->taps[i].weight += weight;
}

static void add_bilinear_tap(filter *pass, vec2s offset_px, float weight) {
    const vec2s corner = gn_vec2(floorf(offset_px.x), floorf(offset_px.y)),
                beyond = glms_vec2_sub(offset_px, corner);
    for (int i = 0; i < 4; i++)
        add_tap(pass, (int)corner.x + (i & 1), (int)corner.y + (i >> 1),
                weight * (i & 1 ? beyond.x : 1 - beyond.x) * (i >> 1 ? beyond.y : 1 - beyond.y));
}

GN_INLINED void add_repeated(const uint16_t *texel, float weight, int count, float *restrict sums) {
    for (int i = 0; texel[3] && i < 4 * count; i++)
        sums[i] += weight * (float)texel[i % 4];
}

GN_VECTORISED static void filter_run(const filter *pass, int x, int y, int count, uint16_t *restrict to) {
    const gn_rect rect = pass->from->rect;
    float sums[4 * RUN];
    for (int i = 0; i < 4 * RUN; i++)
        sums[i] = 0.5f;
    for (int t = 0; t < pass->count; t++) {
        const int left = x + pass->taps[t].x, row = gn_clamp(y + pass->taps[t].y, rect.top, rect.bottom - 1),
                  first = gn_clamp(rect.left - left, 0, count),
                  end = gn_clamp(rect.right - left, first, count);
        const float weight = pass->taps[t].weight;
        const uint16_t *inside = gn_wide_image_at(pass->from, gn_clamp(left, rect.left, rect.right - 1), row);
        float *own = sums + 4 * (ptrdiff_t)first;
        add_repeated(gn_wide_image_at(pass->from, rect.left, row), weight, first, sums);
        for (int i = 0; i < 4 * (end - first); i++)
            own[i] += weight * (float)inside[i];
        add_repeated(gn_wide_image_at(pass->from, rect.right - 1, row), weight, count - end,
                     sums + 4 * (ptrdiff_t)end);
    }
    for (int i = 0; i < 4 * count; i++)
        to[i] = (uint16_t)(int)sums[i];
}

static void filter_row(void *context, int y, int left, int right) {
    const filter *pass = context;
    gn_wide_image_clear_around(pass->to, y, left, right);
    for (int x = left; x < right; x += RUN)
        filter_run(pass, x, y, gn_min(RUN, right - x), gn_wide_image_at(pass->to, x, y));
}

/* Filters into whichever of `scratch` is not being read. NULL is passed on. */
static const gn_wide_image *apply(filter *pass, const gn_wide_image *image, const gn_strips *strips,
                                  gn_wide_image scratch[2], gn_error *error) {
    gn_wide_image *result = &scratch[image == scratch];
    if (!image || !gn_wide_image_place(result, strips->bounds, error))
        return NULL;
    pass->from = image;
    pass->to = result;
    gn_strips_for_rows(strips, filter_row, pass);
    return result;
}

const gn_wide_image *gn_wide_image_blur(const gn_wide_image *image, const gn_terms *terms,
                                        const gn_strips *strips, gn_wide_image scratch[2], gn_error *error) {
    for (float reached = 0; reached < terms->terms->variance;) {
        const gn_blur_pass step = gn_blur_pass_between(reached, terms->terms->variance, GN_QUICK_SIGMAS);
        for (int down = 0; down < 2; down++) {
            filter pass = {0};
            for (int i = -step.radius; i <= step.radius; i++)
                add_tap(&pass, i * step.step_px * !down, i * step.step_px * down, step.weights[abs(i)]);
            image = apply(&pass, image, strips, scratch, error);
        }
        reached = step.variance;
    }
    if (terms->count == 1 && terms->terms->variance > 0)
        return image;
    filter streak = {0};
    for (int i = 0; i < terms->count; i++)
        add_bilinear_tap(&streak, terms->terms[i].offset_px, terms->terms[i].weight);
    return apply(&streak, image, strips, scratch, error);
}

const gn_wide_image *gn_wide_image_surround(const gn_wide_image *image, float reach_px,
                                            const gn_strips *strips, gn_wide_image scratch[2],
                                            gn_error *error) {
    for (int down = 0; down < 2; down++) {
        const vec2s offset_px = down ? gn_vec2(0, reach_px) : gn_vec2(reach_px, 0);
        filter pass = {0};
        add_bilinear_tap(&pass, offset_px, 0.5f);
        add_bilinear_tap(&pass, glms_vec2_negate(offset_px), 0.5f);
        image = apply(&pass, image, strips, scratch, error);
    }
    return image;
}
