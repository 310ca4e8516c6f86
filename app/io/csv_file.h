/* Tables of numbers, as instruments and spreadsheets save them (docs/formats.md). */
#pragma once

#include "io/file.h"

enum { GN_MAX_CSV_SIDE = 20000, GN_MAX_CSV_COLUMNS = 2000 };

typedef struct {
    int rows, columns;
    double *values; /* row by row; free it. The very first is NaN if that cell is a label or empty. */
} gn_csv;

/* Titles and headings before the numbers are skipped. */
bool gn_csv_read(const char *path, gn_csv *table, gn_error *error);

/* The same from what gn_text_read gave, which it destroys. */
bool gn_csv_parse(const char *path, const gn_bytes *text, gn_csv *table, gn_error *error);

static inline double gn_csv_at(const gn_csv *table, int row, int column) {
    return table->values[row * table->columns + column];
}
