/* Parses a PLY file, in text or in either byte order, into columns of numbers. What they mean is left to the
 * caller. Use a table from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

typedef struct {
    const char *name;
    int size; /* This is the number of bytes in the binary form. */
    bool is_signed, is_real;
} gn_ply_type;

typedef struct {
    const char *element, *name;
    const gn_ply_type *type, *count_type; /* The second is NULL unless each row is a list. */
    double *values;
    int *ends; /* A list's row ends before this value, and starts where the row before it ends. */
    int value_count, end_count;
} gn_ply_column;

typedef struct {
    const char *name;
    int row_count, first_column, column_count;
} gn_ply_element;

/* A table owns its arrays, but its texts point into the file's content. A zeroed one is empty. */
typedef struct {
    gn_ply_element *elements;
    gn_ply_column *columns;
    const char **texture_names; /* These come from the header's TextureFile comments. */
    int element_count, column_count, texture_count;
    bool is_text, is_big_endian, is_blenders;
    char *body, *end;
} gn_ply_table;

/* These two read the file in turn, and change its content. Free the table whether or not they succeed. */
bool gn_ply_read_header(gn_ply_table *table, gn_bytes *content, gn_error *error);
bool gn_ply_read_body(gn_ply_table *table, gn_error *error);
void gn_ply_free(gn_ply_table *table);

/* Returns the number of rows of an element, which is 0 if it is absent. */
int gn_ply_row_count(const gn_ply_table *table, const char *element);

/* Returns an element's column that has one of these names, which spaces part, or NULL. */
const gn_ply_column *gn_ply_find(const gn_ply_table *table, const char *element, const char *names,
                                 bool is_list);

/* Returns a row of a column of lists, and writes its length. */
static inline const double *gn_ply_list(const gn_ply_column *column, int row, int *length) {
    const int start = row ? column->ends[row - 1] : 0;
    *length = column->ends[row] - start;
    return *length ? column->values + start : NULL;
}
