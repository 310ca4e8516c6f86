/* Reads tables of numbers, as instruments and spreadsheets save them (docs/formats.md). Thread-safe. */
#pragma once

#include "io/file.h"

enum { GN_MAX_CSV_SIDE = 20000, GN_MAX_CSV_COLUMNS = 2000 };

typedef struct {
    int rows, columns;
    /* Cells, row by row, which the caller frees. The first is NaN if that cell is a label or empty. */
    double *values;
} gn_csv;

/* Reads a file of up to 16 MB, and skips any titles and headings before the numbers. Failure leaves the table
 * zeroed. */
bool gn_csv_read(const char *path, gn_csv *table, gn_error *error);

/* Works like gn_csv_read on text from gn_text_read. Overwrites the text, which the caller still frees. `path`
 * only names the file in messages. */
bool gn_csv_parse(const char *path, const gn_bytes *text, gn_csv *table, gn_error *error);

static inline double gn_csv_at(const gn_csv *table, int row, int column) {
    return table->values[row * table->columns + column];
}
