#include "scene/transfer/gaussian_transfer.h"

#include <stdlib.h>

#include "core/math/half.h"

/* Baked files store these three structs as they are, so their layout must not change. */
typedef struct {
    vec3s eye, echoes[GN_MAPS];
    uint32_t chart_count, counts[GN_MAPS][GN_TERMS];
} head_record;

typedef struct {
    uint16_t left, top, right, bottom;
} chart_record;

typedef struct {
    uint16_t region;
    int16_t mean[4];     /* The mean, multiplied by STEPS. */
    uint16_t factor[10]; /* The rows of the covariance's Cholesky factor, as half floats. */
    uint16_t peak[3];    /* The value at the mean, as half floats. A grey record ends after the first. */
} part_record;

_Static_assert(sizeof(head_record) == 88 && sizeof(part_record) == 36, "records of version 1");

/* A mean is quantised to this many steps in a texel, and across the sky map. */
static const float STEPS[4] = {16, 16, 8192, 8192};
static const float TAU_SQUARED = 4 * GLM_PIf * GLM_PIf;

void gn_gaussian_transfer_free(gn_gaussian_transfer *transfer) {
    for (int map = 0; map < GN_MAPS; map++)
        for (int term = 0; term < GN_TERMS; term++)
            gn_planar_kernel_free(&transfer->maps[map].terms[term]);
    free(transfer->charts);
    *transfer = (gn_gaussian_transfer){0};
}

int gn_gaussian_transfer_count(const gn_gaussian_transfer *transfer) {
    int count = 0;
    for (int map = 0; map < GN_MAPS; map++)
        for (int term = 0; term < GN_TERMS; term++)
            count += transfer->maps[map].terms[term].count;
    return count;
}

size_t gn_gaussian_bytes(gn_term term) {
    return term == GN_TERM_DIRECT ? offsetof(part_record, peak[1]) : sizeof(part_record);
}

size_t gn_gaussian_transfer_bytes(const gn_gaussian_transfer *transfer) {
    size_t bytes = sizeof(head_record) + (size_t)transfer->chart_count * sizeof(chart_record);
    for (int map = 0; map < GN_MAPS; map++)
        for (int term = 0; term < GN_TERMS; term++)
            bytes += (size_t)transfer->maps[map].terms[term].count * gn_gaussian_bytes(term);
    return bytes;
}

static part_record record_of(const gn_planar *part) {
    part_record record = {.region = (uint16_t)part->region};
    gn_gaussian shape = gn_planar_gaussian(part, 4);
    gn_cholesky(4, shape.covariance);
    float volume = TAU_SQUARED;
    for (int i = 0, at = 0; i < 4; i++) {
        record.mean[i] = (int16_t)lroundf(glm_clamp(part->mean[i] * STEPS[i], INT16_MIN, INT16_MAX));
        volume *= (float)shape.covariance[i][i];
        for (int j = 0; j <= i; j++)
            record.factor[at++] = gn_half_from_float((float)shape.covariance[i][j]);
    }
    for (int c = 0; c < 3; c++)
        record.peak[c] = gn_half_from_float(part->weight.raw[c] / volume);
    return record;
}

static gn_planar part_of(const part_record *record, gn_term term) {
    gn_planar part = {.region = record->region};
    float factor[4][4] = {0}, volume = TAU_SQUARED;
    for (int i = 0, at = 0; i < 4; i++) {
        part.mean[i] = (float)record->mean[i] / STEPS[i];
        for (int j = 0; j <= i; j++)
            factor[i][j] = gn_half_to_float(record->factor[at++]);
        volume *= factor[i][i];
    }
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            for (int k = 0; k < 4; k++)
                part.covariance[i][j] += factor[i][k] * factor[j][k];
    for (int c = 0; c < 3; c++)
        part.weight.raw[c] = volume * gn_half_to_float(record->peak[term == GN_TERM_DIRECT ? 0 : c]);
    return part;
}

void gn_gaussian_transfer_put(FILE *out, const gn_gaussian_transfer *transfer) {
    head_record head = {.eye = transfer->eye, .chart_count = (uint32_t)transfer->chart_count};
    for (int map = 0; map < GN_MAPS; map++) {
        head.echoes[map] = transfer->maps[map].echo;
        for (int term = 0; term < GN_TERMS; term++)
            head.counts[map][term] = (uint32_t)transfer->maps[map].terms[term].count;
    }
    fwrite(&head, sizeof head, 1, out);
    for (const gn_region *chart = transfer->charts + 1; chart <= transfer->charts + transfer->chart_count;
         chart++)
        fwrite(&(chart_record){.left = (uint16_t)chart->left,
                               .top = (uint16_t)chart->top,
                               .right = (uint16_t)chart->right,
                               .bottom = (uint16_t)chart->bottom},
               sizeof(chart_record), 1, out);
    for (int map = 0; map < GN_MAPS; map++)
        for (int term = 0; term < GN_TERMS; term++)
            for (uint32_t i = 0; i < head.counts[map][term]; i++) {
                part_record record = record_of(&transfer->maps[map].terms[term].parts[i]);
                fwrite(&record, gn_gaussian_bytes(term), 1, out);
            }
}

static bool take_charts(gn_cursor *in, uint32_t count, int width, int height,
                        gn_gaussian_transfer *transfer) {
    if (count > UINT16_MAX || !(transfer->charts = gn_alloc(count + 1, sizeof(gn_region), NULL)))
        return false;
    for (chart_record chart; transfer->chart_count < (int)count;) {
        if (!gn_cursor_take(in, &chart, sizeof chart) || chart.left > chart.right || chart.right >= width ||
            chart.top > chart.bottom || chart.bottom >= height)
            return false;
        transfer->charts[++transfer->chart_count] =
            (gn_region){.left = chart.left, .top = chart.top, .right = chart.right, .bottom = chart.bottom};
    }
    return true;
}

static bool take_kernel(gn_cursor *in, uint32_t count, gn_term term, int regions, gn_planar_kernel *kernel) {
    if (count > GN_MAX_MIXTURE || count * gn_gaussian_bytes(term) > in->left ||
        !(kernel->parts = gn_alloc(count, sizeof(gn_planar), NULL)))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        part_record record = {0};
        gn_cursor_take(in, &record, gn_gaussian_bytes(term));
        if (record.region < 1 || record.region > regions)
            return false;
        kernel->parts[kernel->count] = part_of(&record, term);
        /* Rounding can make a thin Gaussian singular, and such a part is dropped. */
        kernel->count += gn_planar_is_valid(&kernel->parts[kernel->count]);
    }
    return true;
}

bool gn_gaussian_transfer_take(gn_cursor *in, int width, int height, gn_gaussian_transfer *transfer) {
    head_record head;
    if (!gn_cursor_take(in, &head, sizeof head) || !gn_finite3(head.eye) ||
        !take_charts(in, head.chart_count, width, height, transfer))
        return false;
    transfer->eye = head.eye;
    for (int map = 0; map < GN_MAPS; map++) {
        transfer->maps[map].echo = head.echoes[map];
        if (!glms_vec3_eqv(head.echoes[map], gn_saturate(head.echoes[map])) ||
            glms_vec3_max(head.echoes[map]) == 1)
            return false;
        for (int term = 0; term < GN_TERMS; term++)
            if (!take_kernel(in, head.counts[map][term], term,
                             map == GN_MAP_GROUND ? 1 : transfer->chart_count,
                             &transfer->maps[map].terms[term]))
                return false;
    }
    return true;
}
