#include "light/foreground/rim.h"

#include <string.h>

enum { WIDEST_BAND = 4 };

/* A rim differs from the desk by at least this many squared deviations. Light that a hand bounces is fainter.
 */
static const float RIM_CHANGE = 6 * GN_PROBABLE_CHANGE;

typedef struct {
    gn_foreground *foreground;
    const uint8_t *things; /* These are the foreground's things before any rim was added. */
    const float *change;
} rim_job;

/* Returns the number of changed cells between a thing's cell and the unchanged desk, along one direction.
 * Returns 0 if they are too many, or if a thing or the picture's border comes first. */
static int band_beyond(const rim_job *job, int x, int y, const int step[2]) {
    const int columns = job->foreground->columns;
    for (int width = 0; width <= WIDEST_BAND; width++) {
        x += step[0];
        y += step[1];
        if (x < 0 || y < 0 || x >= columns || y >= job->foreground->rows || job->things[y * columns + x])
            return 0;
        if (job->change[y * columns + x] < GN_PROBABLE_CHANGE)
            return width;
    }
    return 0;
}

/* The band's last cell is left out, since the blur of the cells alone would change it. */
static void extend(const rim_job *job, int x, int y, const int step[2]) {
    gn_foreground *foreground = job->foreground;
    const uint8_t thing = job->things[y * foreground->columns + x];
    for (int left = band_beyond(job, x, y, step); left > 1; left--) {
        x += step[0];
        y += step[1];
        if (job->change[y * foreground->columns + x] < RIM_CHANGE)
            return;
        foreground->things[y * foreground->columns + x] = thing;
        foreground->bounds = gn_rect_union(foreground->bounds, (gn_rect){x, y, x + 1, y + 1});
    }
}

void gn_add_rims(gn_foreground *foreground, const gn_changes *changes, gn_cell_flags scratch) {
    static const int STEPS[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const gn_rect rect = foreground->bounds;
    if (gn_rect_is_empty(rect))
        return;
    memcpy(scratch, foreground->things, (size_t)foreground->columns * (size_t)foreground->rows);
    const rim_job job = {.foreground = foreground, .things = scratch, .change = changes->change};
    for (int y = rect.top; y < rect.bottom; y++)
        for (int x = rect.left; x < rect.right; x++)
            for (int k = 0; k < 4 && scratch[y * foreground->columns + x]; k++)
                extend(&job, x, y, STEPS[k]);
}
