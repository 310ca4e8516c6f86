#include "render/look/compose.h"

#include <stdlib.h>
#include <string.h>

#include "core/vectorised.h"

enum { SAMPLES = 4, RUN = 16 };

typedef struct {
    const gn_look_peel *peel;
    gn_composition look;
    const gn_wide_image *picture;
    int unsharp_steps[GN_UNSHARP_PAIRS][2];
} composing;

/* One sample of each pixel of a run. The loops over a run are written for the vectoriser. */
typedef struct {
    float depths[RUN], normals[3][RUN];
} sample_run;

bool gn_look_peel_begin(gn_look_peel *peel, gn_rect rect, gn_error *error) {
    if (!gn_wide_image_place(&peel->colours, rect, error))
        return false;
    if (peel->capacity != peel->colours.capacity) {
        free(peel->geometry);
        peel->geometry = gn_alloc(peel->colours.capacity, sizeof(gn_packed_geometry[SAMPLES]), error);
        peel->capacity = peel->geometry ? peel->colours.capacity : 0;
    }
    if (!peel->geometry)
        return false;
    gn_wide_image_clear(&peel->colours);
    memset(peel->geometry, UINT8_MAX,
           gn_wide_image_area(&peel->colours) * sizeof(gn_packed_geometry[SAMPLES]));
    return true;
}

void gn_look_peel_free(gn_look_peel *peel) {
    gn_wide_image_free(&peel->colours);
    free(peel->geometry);
    *peel = (gn_look_peel){0};
}

/* Beyond its border, a peel repeats its last pixels. */
GN_INLINED void read_samples(const gn_look_peel *peel, int x, int y, int index,
                             sample_run *restrict samples) {
    const gn_rect rect = peel->colours.rect;
    const int width = rect.right - rect.left, first = x - rect.left;
    const gn_packed_geometry *row =
        gn_look_peel_samples(peel, index) +
        (size_t)(gn_clamp(y, rect.top, rect.bottom - 1) - rect.top) * (size_t)width;
    uint32_t words[RUN];
    if (first >= 0 && first + RUN <= width)
#pragma GCC unroll 1
        for (ptrdiff_t i = 0; i < RUN; i++)
            memcpy(&words[i], &row[first + i], sizeof *words);
    else
        for (int i = 0; i < RUN; i++)
            memcpy(&words[i], &row[gn_clamp(first + i, 0, width - 1)], sizeof *words);
#pragma GCC unroll 1
    for (int i = 0; i < RUN; i++) {
        const float right = (float)(int)(words[i] & 255) * (2.0f / 255) - 1,
                    down = (float)(int)(words[i] >> 8 & 255) * (2.0f / 255) - 1,
                    rest = 1 - right * right - down * down;
        samples->normals[0][i] = right;
        samples->normals[1][i] = down;
        samples->normals[2][i] = sqrtf((rest + fabsf(rest)) / 2);
        samples->depths[i] =
            (float)(int)(255 * (words[i] >> 16 & 255) + (words[i] >> 24)) * (1.0f / (255 * 255));
    }
}

/* These two have no branches, which would keep a loop from being vectorised. */
GN_INLINED float larger(float a, float b) {
    return (a + b + fabsf(a - b)) / 2;
}

GN_INLINED float smooth_step(float share) {
    const float within = (fabsf(share) - fabsf(share - 1) + 1) / 2;
    return within * within * (3 - 2 * within);
}

GN_INLINED float crease_between(const sample_run *a, const sample_run *b, int i, float least_cosine) {
    const float cosine = a->normals[0][i] * b->normals[0][i] + a->normals[1][i] * b->normals[1][i] +
                         a->normals[2][i] * b->normals[2][i];
    return smooth_step((least_cosine - cosine) * 25 + 0.5f);
}

/* Writes edge_along() for both axes: the line's coverage, and whether there is any edge. */
GN_INLINED void find_edges(const composing *work, int x, int y, int index, int width, const sample_run *here,
                           float *restrict lines, float *restrict near) {
    const float least_cosine = work->look.edge_limits.y, least_step = work->look.edge_limits.z;
    memset(lines, 0, sizeof(float[RUN]));
    memset(near, 0, sizeof(float[RUN]));
    for (int down = 0; down < 2; down++) {
        sample_run after, before;
        read_samples(work->peel, x + width * !down, y + width * down, index, &after);
        read_samples(work->peel, x - width * !down, y - width * down, index, &before);
#pragma GCC unroll 1
        for (int i = 0; i < RUN; i++) {
            const float rise = after.depths[i] - here->depths[i],
                        bend = rise + before.depths[i] - here->depths[i],
                        crease = crease_between(here, &after, i, least_cosine);
            lines[i] = larger(lines[i], larger(smooth_step(bend * (1 / least_step) - 1),
                                               (float)(rise > -2 * least_step) * crease));
            near[i] += larger(crease, crease_between(here, &before, i, least_cosine)) +
                       (float)(fabsf(bend) > least_step);
        }
    }
}

GN_INLINED void find_ink(const composing *work, int x, int y, const uint16_t *colours,
                         float *restrict shares) {
    const float width_px = work->look.edge_limits.x, rounding = 1e-4f;
    sample_run here;
    float lines[RUN], near[RUN], unused[RUN], drawn[RUN] = {0};
    read_samples(work->peel, x, y, 0, &here);
    find_edges(work, x, y, 0, (int)(width_px + 1.9f), &here, lines, near);
    int any = 0;
    for (int i = 0; i < RUN; i++)
        any |= (near[i] > rounding) & (colours[4 * i + 3] > 0);
    for (int index = 0; any && index < SAMPLES; index++) {
        read_samples(work->peel, x, y, index, &here);
        find_edges(work, x, y, index, (int)(width_px + ((float)index + 0.5f) / SAMPLES), &here, lines,
                   unused);
#pragma GCC unroll 1
        for (int i = 0; i < RUN; i++) {
            const float counts = (float)((here.depths[i] < 1) & (near[i] > rounding));
            shares[i] += counts * lines[i];
            drawn[i] += counts;
        }
    }
    for (int i = 0; i < RUN; i++)
        shares[i] *= work->look.ink.w / larger(drawn[i], 1);
}

GN_INLINED void find_shade(const composing *work, int x, int y, float *restrict shades) {
    const vec3s limits = work->look.unsharp_limits;
    sample_run here, after, before;
    read_samples(work->peel, x, y, 0, &here);
    for (int pair = 0; pair < GN_UNSHARP_PAIRS; pair++) {
        const int *step = work->unsharp_steps[pair];
        read_samples(work->peel, x + step[0], y + step[1], 0, &after);
        read_samples(work->peel, x - step[0], y - step[1], 0, &before);
#pragma GCC unroll 1
        for (int i = 0; i < RUN; i++) {
            const float behind = (2 * here.depths[i] - after.depths[i] - before.depths[i]) / limits.z,
                        counts =
                            (float)((here.depths[i] < 1) & (after.depths[i] < 1) & (before.depths[i] < 1));
            shades[i] -= counts * limits.x / GN_UNSHARP_PAIRS * -larger(-larger(behind, -0.4f), -1);
        }
    }
}

GN_INLINED void copy_run(uint16_t *to, const uint16_t *from, int count) {
    if (count == RUN) /* A constant size makes a few vector moves of this. */
        memcpy(to, from, sizeof(uint16_t[4 * RUN]));
    else
        memcpy(to, from, (size_t)count * sizeof(uint16_t[4]));
}

GN_VECTORISED static void compose_row(void *context, int y, int left, int right) {
    const composing *work = context;
    const gn_composition look = work->look;
    for (int x = left; x < right; x += RUN) {
        const int count = gn_min(RUN, right - x);
        uint16_t colours[4 * RUN] = {0}, over[4 * RUN] = {0};
        copy_run(colours, gn_wide_image_at(&work->peel->colours, x, y), count);
        int any = 0;
        for (int i = 0; i < 4 * RUN; i++)
            any |= colours[i];
        if (!any)
            continue;
        float inked[RUN] = {0}, shades[RUN];
        for (int i = 0; i < RUN; i++)
            shades[i] = 1;
        if (look.ink.w > 0)
            find_ink(work, x, y, colours, inked);
        if (look.unsharp_limits.x > 0)
            find_shade(work, x, y, shades);
        copy_run(over, gn_wide_image_at(work->picture, x, y), count);
        for (int i = 0; i < RUN; i++) {
            const float through = 1 - (float)over[4 * i + 3] / UINT16_MAX, coverage = colours[4 * i + 3];
            for (int c = 0; c < 4; c++) {
                const float fill = (float)colours[4 * i + c] * look.opacity *
                                   (c < 3 ? shades[i] * shades[i] : 1),
                            ink = coverage * (c < 3 ? look.ink.raw[c] : 1);
                over[4 * i + c] = (uint16_t)gn_clamp(
                    over[4 * i + c] + (int)(through * (fill + inked[i] * (ink - fill))), 0, UINT16_MAX);
            }
        }
        copy_run(gn_wide_image_at(work->picture, x, y), over, count);
    }
}

void gn_look_compose(const gn_look_peel *peel, gn_composition composition, const gn_strips *strips,
                     const gn_wide_image *picture) {
    const float golden_angle = 2.39996f;
    composing work = {.peel = peel, .look = composition, .picture = picture};
    for (int i = 0; i < GN_UNSHARP_PAIRS; i++) {
        const float radius_px = composition.unsharp_limits.y * sqrtf(((float)i + 0.5f) / GN_UNSHARP_PAIRS);
        work.unsharp_steps[i][0] = (int)lroundf(radius_px * cosf(golden_angle * (float)i));
        work.unsharp_steps[i][1] = (int)lroundf(radius_px * sinf(golden_angle * (float)i));
    }
    gn_strips_for_rows(strips, compose_row, &work);
}
