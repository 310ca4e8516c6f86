#include "io/csv_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/text.h"

enum { VERSION = 1, LONGEST_NUMBER = 63 };

#define VERSION_MARK "# gnomon version "

typedef struct {
    const char *text;
    int length;
} field;

/* Returns the length in bytes of a space or a quote at one end of a cell, or 0. Spreadsheets also leave
 * non-breaking spaces. */
static int padding_of(field cell, bool at_end) {
    if (cell.length > 1 && memcmp(cell.text + (at_end ? cell.length - 2 : 0), "\xc2\xa0", 2) == 0)
        return 2;
    return cell.length > 0 && strchr(" \t\"'", cell.text[at_end ? cell.length - 1 : 0]);
}

static field trimmed(field cell) {
    for (int skip; (skip = padding_of(cell, false));)
        cell = (field){cell.text + skip, cell.length - skip};
    for (int skip; (skip = padding_of(cell, true));)
        cell.length -= skip;
    return cell;
}

/* Returns a cell's number, which may end in "nm", or NaN if the cell holds anything else. */
static double number_in(field cell, bool takes_decimal_comma) {
    if (cell.length > 2 && strncasecmp(cell.text + cell.length - 2, "nm", 2) == 0)
        cell = trimmed((field){cell.text, cell.length - 2});
    char text[LONGEST_NUMBER + 1] = "", *end;
    if (!cell.length || cell.length > LONGEST_NUMBER)
        return NAN;
    memcpy(text, cell.text, (size_t)cell.length);
    char *comma = takes_decimal_comma ? strchr(text, ',') : NULL;
    if (comma)
        *comma = '.';
    double number = strtod(text, &end);
    return *end || text[strspn(text, "+-.0123456789eE")] || !isfinite(number) ? NAN : number;
}

/* A line's cells, without the empty ones at its end. */
typedef struct {
    char separator;
    int count;
    field cells[GN_MAX_CSV_COLUMNS + 1];
} row;

static void split(const char *line, row *made) {
    made->separator = (char)(strchr(line, ';')                            ? ';'
                             : strchr(line, '\t') && !strstr(line, ",\t") ? '\t'
                             : strchr(line, ',')                          ? ','
                                                                          : ' ');
    made->count = 0;
    for (int column = 0; column <= GN_MAX_CSV_COLUMNS; column++) {
        line += made->separator == ' ' ? strspn(line, " ") : 0;
        const char *end = line;
        for (bool is_quoted = false; *end && (is_quoted || *end != made->separator); end++)
            is_quoted ^= *end == '"';
        made->cells[column] = trimmed((field){line, (int)(end - line)});
        made->count = made->cells[column].length ? column + 1 : made->count;
        if (!*end)
            return;
        line = end + 1;
    }
}

typedef struct {
    gn_csv *table;
    int capacity; /* Number of rows allocated. */
    row current;
} parser;

static bool make_room(parser *in, gn_error *error) {
    gn_csv *table = in->table;
    if (table->rows == GN_MAX_CSV_SIDE || in->current.count > GN_MAX_CSV_COLUMNS)
        return gn_fail(error, "the table is over the limit of %d rows of %d", GN_MAX_CSV_SIDE,
                       GN_MAX_CSV_COLUMNS);
    if (table->rows && in->current.count != table->columns)
        return gn_fail(error, "it has %d values, and the rows before it have %d", in->current.count,
                       table->columns);
    table->columns = in->current.count;
    if (table->rows < in->capacity)
        return true;
    in->capacity = 2 * in->capacity + 16;
    double *values = realloc(table->values, (size_t)in->capacity * (size_t)table->columns * sizeof *values);
    table->values = values ? values : table->values;
    return values || gn_fail(error, "out of memory");
}

static bool parse_line(parser *in, const char *line, gn_error *error) {
    const row *current = &in->current;
    if (strncmp(line, VERSION_MARK, strlen(VERSION_MARK)) == 0 &&
        strtol(line + strlen(VERSION_MARK), NULL, 10) > VERSION)
        return gn_fail(error, "this Gnomon reads up to version %d; update Gnomon", VERSION);
    split(line, &in->current);
    if (!current->count || current->cells[0].text[0] == '#')
        return true;
    const bool commas = current->separator != ',';
    int words = 0;
    for (int i = 1; i < current->count; i++)
        words += isnan(number_in(current->cells[i], commas)) != 0;
    bool has_label = !in->table->rows && isnan(number_in(current->cells[0], commas));
    /* A label before words is a heading. A label before numbers is the corner of a matrix, and stays. */
    if (has_label && (2 * words >= current->count - 1 || current->count < 3))
        return true;
    if (!make_room(in, error))
        return false;
    double *values = in->table->values + in->table->rows++ * current->count;
    for (int i = 0; i < current->count; i++)
        if (isnan(values[i] = number_in(current->cells[i], commas)) && (i || !has_label))
            return gn_fail(error, "'%.*s' in column %d is not a number such as 0.25",
                           current->cells[i].length < 40 ? current->cells[i].length : 40,
                           current->cells[i].text, i + 1);
    return true;
}

bool gn_csv_parse(const char *path, const gn_bytes *text, gn_csv *table, gn_error *error) {
    *table = (gn_csv){0};
    parser in = {.table = table};
    gn_error cause;
    bool ok = strlen(text->data) == text->size || gn_fail(error, "%s: not a text file; save it as CSV", path);
    char *rest = text->data;
    for (int number = 1; ok && rest; number++)
        ok = parse_line(&in, strsep(&rest, "\n"), &cause) ||
             gn_fail(error, "%s: line %d: %s", path, number, cause.message);
    ok = ok && (table->rows || gn_fail(error, "%s: it holds no row of numbers", path));
    if (!ok) {
        free(table->values);
        *table = (gn_csv){0};
    }
    return ok;
}

bool gn_csv_read(const char *path, gn_csv *table, gn_error *error) {
    *table = (gn_csv){0};
    gn_bytes text;
    if (!gn_text_read(path, GN_MEGABYTES(16), &text, error))
        return false;
    bool ok = gn_csv_parse(path, &text, table, error);
    free(text.data);
    return ok;
}
