#include "light/foreground/cells.h"

#include <string.h>

#include "core/vectorised.h"

enum { TABLE_SIZE = 4 * 256, RUN = 128 }; /* The tables have four entries for each code. */

/* This much light is added before the logarithm, since the darkest codes hold little but noise. */
static const float BLACK_LEVEL = 0.004f;

typedef struct {
    float log_light[TABLE_SIZE], code_step[TABLE_SIZE];
} tables;

static void fill_tables(const gn_response *response, tables *table) {
    float logs[256];
    for (unsigned code = 0; code < 256; code++)
        logs[code] = logf(gn_response_decode(response, code) + BLACK_LEVEL);
    for (int i = 0; i < TABLE_SIZE; i++) {
        const int code = gn_min(i / 4, 254);
        table->log_light[i] = glm_lerp(logs[code], logs[code + 1], (float)(i - 4 * code) / 4);
        table->code_step[i] = logs[code + 1] - logs[code];
    }
}

/* Filters a run of cells with the binomial kernel 1 3 3 1. Red and blue are summed in one word. */
GN_VECTORISED static void read_run(const uint32_t *const rows[4], int width, int first, int count,
                                   const tables *table, gn_cells *restrict cells, int to) {
    uint32_t red_blues[2 * RUN + 2] = {0}, greens[2 * RUN + 2] = {0};
    const int from = 2 * first - 1, skipped = first == 0, end = gn_min(2 * count + 2, width - from);
    for (int i = skipped; i < end; i++) {
        const uint32_t a = rows[0][from + i], b = rows[1][from + i], c = rows[2][from + i],
                       d = rows[3][from + i], both = 0x00ff00ff;
        red_blues[i] = (a & both) + 3 * ((b & both) + (c & both)) + (d & both);
        greens[i] = ((a & 0xff00) + 3 * ((b & 0xff00) + (c & 0xff00)) + (d & 0xff00)) >> 8;
    }
    red_blues[0] = red_blues[skipped];
    greens[0] = greens[skipped];
    red_blues[2 * count + 1] = red_blues[end - 1];
    greens[2 * count + 1] = greens[end - 1];
    int codes[3][RUN];
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint32_t *pair = red_blues + 2 * i, *green = greens + 2 * i,
                       sum = pair[0] + 3 * (pair[1] + pair[2]) + pair[3];
        codes[0][i] = (int)(sum >> 20);
        codes[1][i] = (int)((green[0] + 3 * (green[1] + green[2]) + green[3]) >> 4);
        codes[2][i] = (int)((sum & 0xffff) >> 4);
    }
    for (int i = 0; i < count; i++) {
        const float red = table->log_light[codes[0][i]], green = table->log_light[codes[1][i]],
                    blue = table->log_light[codes[2][i]];
        cells->seen[GN_BRIGHTNESS][to + i] = (red + 2 * green + blue) / 4;
        cells->seen[GN_REDNESS][to + i] = red - green;
        cells->seen[GN_BLUENESS][to + i] = blue - green;
        cells->code_step[to + i] = table->code_step[(codes[1][i] + gn_min(codes[0][i], codes[2][i])) / 2];
    }
}

void gn_cells_read(gn_cells *cells, const gn_pyramid *pyramid, const gn_response *response, bool is_glance) {
    const gn_luma *first = pyramid->levels;
    tables table;
    fill_tables(response, &table);
    for (int y = is_glance ? GN_FIRST_GLANCED_ROW : 0; y < cells->rows;
         y += is_glance ? GN_GLANCE_SPACING : 1) {
        const uint32_t *rows[4];
        for (int k = 0; k < 4; k++)
            rows[k] =
                pyramid->colours + (ptrdiff_t)gn_clamp(2 * y - 1 + k, 0, first->height - 1) * first->width;
        for (int x = 0; x < cells->columns; x += RUN)
            read_run(rows, first->width, x, gn_min(RUN, cells->columns - x), &table, cells,
                     y * cells->columns + x);
    }
}

GN_VECTORISED static void add_row(const float *from, int count, float *restrict to) {
    for (int i = 0; i < count; i++)
        to[i] += from[i];
}

void gn_cells_box_mean(const gn_cells *cells, gn_rect rect, int radius, const float *from, float *scratch,
                       float *to) {
    const int width = rect.right - rect.left;
    const float share = 1 / (float)((2 * radius + 1) * (2 * radius + 1));
    for (int y = rect.top; y < rect.bottom; y++) {
        const int start = y * cells->columns + rect.left;
        float sum = 0;
        for (int x = 0; x < gn_min(radius, width); x++)
            sum += from[start + x];
        for (int x = 0; x < width; x++) {
            sum += (x + radius < width ? from[start + x + radius] : 0) -
                   (x > radius ? from[start + x - radius - 1] : 0);
            scratch[start + x] = share * sum;
        }
    }
    for (int y = rect.top; y < rect.bottom; y++) {
        const int start = y * cells->columns + rect.left;
        memset(to + start, 0, (size_t)width * sizeof *to);
        for (int row = gn_max(y - radius, rect.top); row <= gn_min(y + radius, rect.bottom - 1); row++)
            add_row(&scratch[row * cells->columns + rect.left], width, to + start);
    }
}
