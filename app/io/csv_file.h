/* Reads tables of numbers, as instruments and spreadsheets save them (docs/formats.md). Thread-safe. */
#pragma once

#include <math.h>

#include "io/file.h"

enum { GN_MAX_CSV_SIDE = 20000, GN_MAX_CSV_CELLS = 40000000 };

typedef struct {
    double number;          /* It is NaN unless the cell holds a number. */
    uint32_t start, length; /* The cell's place in the text, without the spaces and quotes around it. */
} gn_cell;

typedef struct {
    int line;  /* Line of the file, from 1. */
    int first; /* Index of the row's first cell. */
    int count; /* Number of cells, without the empty ones at the end. */
} gn_cell_row;

/* The cells of a table, words and all. Titles, comments, empty lines and a footer are left out. */
typedef struct {
    const char *text;  /* It is borrowed. */
    bool has_headings; /* The first row is the last line of words before the numbers. */
    int row_count, column_count;
    gn_cell_row *rows;
    gn_cell *cells;
} gn_cells;

/* Splits text from gn_text_read, and fails unless it has a row of numbers. The message does not name the
 * file. The caller frees the cells, even after failure. */
bool gn_cells_parse(const gn_bytes *text, gn_cells *table, gn_error *error);
void gn_cells_free(gn_cells *table);

/* Returns a cell, which is empty beyond its row's end. */
static inline gn_cell gn_cells_at(const gn_cells *table, int row, int column) {
    return column < table->rows[row].count ? table->cells[table->rows[row].first + column]
                                           : (gn_cell){.number = NAN};
}

/* Checks that a cell holds a number. The message gives its line, its column and what it holds. */
bool gn_cells_check_number(const gn_cells *table, int row, int column, gn_error *error);

/* A table of numbers alone. */
typedef struct {
    int rows, columns;
    double *values; /* Cells, row by row, which the caller frees. */
} gn_csv;

/* Reads a file of up to 16 MB, and skips any titles and headings before the numbers. Failure leaves the table
 * zeroed. */
bool gn_csv_read(const char *path, gn_csv *table, gn_error *error);

/* Works like gn_csv_read on text from gn_text_read. `path` only names the file in messages. */
bool gn_csv_parse(const char *path, const gn_bytes *text, gn_csv *table, gn_error *error);

static inline double gn_csv_at(const gn_csv *table, int row, int column) {
    return table->values[row * table->columns + column];
}
