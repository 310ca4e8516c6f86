#include "io/csv_file.h"

#include <ctype.h>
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

static bool holds(field line, const char *part) {
    return memmem(line.text, (size_t)line.length, part, strlen(part)) != NULL;
}

/* Returns the quote that closes a quoted cell, or NULL if the quote at `opening` only stands in the text. A
 * cell may have line breaks, but is not believed to swallow a line that starts with a digit. */
static const char *closing_quote(const char *opening) {
    for (const char *at = opening + 1; *at && !(at[0] == '\n' && isdigit((unsigned char)at[1])); at++)
        if (*at == '"' && *++at != '"')
            return strchr(",;\t\n", *at) ? at - 1 : NULL;
    return NULL;
}

/* Returns the record that starts here: a line, or more if a quoted cell has line breaks. */
static field record_at(const char *start) {
    const char *end = start;
    for (; *end && *end != '\n'; end++) {
        const char *closing =
            *end == '"' && (end == start || strchr(",;\t", end[-1])) ? closing_quote(end) : NULL;
        end = closing ? closing : end;
    }
    return (field){start, (int)(end - start)};
}

/* Takes the next cell from the rest of a line, whose length is negative after the last. */
static field take_cell(field *rest, char separator) {
    while (separator == ' ' && rest->length && rest->text[0] == ' ')
        *rest = (field){rest->text + 1, rest->length - 1};
    int length = 0;
    for (bool is_quoted = false; length < rest->length && (is_quoted || rest->text[length] != separator);
         length++)
        is_quoted ^= rest->text[length] == '"';
    const field cell = trimmed((field){rest->text, length});
    *rest = (field){rest->text + length + (length < rest->length), rest->length - length - 1};
    return cell;
}

/* What a line holds if it is split at a separator. */
typedef struct {
    char separator;
    int count, numbers;
    field first;
    bool starts_with_number;
    /* The first run of two or more numbers: the offset of its first cell, and its length or 0. */
    int run_start, run_length;
} survey;

static survey survey_of(field line, char separator) {
    survey found = {.separator = separator};
    bool is_run_over = false;
    field rest = line;
    for (int column = 0; rest.length >= 0; column++) {
        const int offset = (int)(rest.text - line.text);
        const field cell = take_cell(&rest, separator);
        const bool is_number = !isnan(number_in(cell, separator != ','));
        if (!column)
            found.first = cell, found.starts_with_number = is_number;
        found.count = cell.length ? column + 1 : found.count;
        found.numbers += is_number;
        is_run_over |= !is_number && found.run_length > 1;
        if (!is_run_over) {
            found.run_start = found.run_length ? found.run_start : offset;
            found.run_length = is_number ? found.run_length + 1 : 0;
        }
    }
    found.run_length = found.run_length > 1 ? found.run_length : 0;
    return found;
}

/* Finds a line's separator. Notes may hold any punctuation, so it is the one that gives a run of numbers
 * soonest. Spaces also part the words of titles, so they count only for a run that starts the line, and not
 * if the table's first row has another separator. */
static survey survey_best(field line, char first_separator) {
    survey best = survey_of(line, (char)(holds(line, ";")                           ? ';'
                                         : holds(line, "\t") && !holds(line, ",\t") ? '\t'
                                         : holds(line, ",")                         ? ','
                                                                                    : ' '));
    for (const char *separator = ";\t, "; *separator; separator++) {
        if (*separator == best.separator || !memchr(line.text, *separator, (size_t)line.length))
            continue;
        const survey other = survey_of(line, *separator);
        const bool is_allowed =
            *separator != ' ' || (!other.run_start && (!first_separator || first_separator == ' '));
        if (other.run_length && is_allowed && (!best.run_length || other.run_start < best.run_start))
            best = other;
    }
    return best;
}

/* A label before words is a title or a heading. A label before numbers names a row, or is a matrix's corner.
 */
static bool starts_table(const survey *line) {
    return line->starts_with_number || (line->run_length && line->separator != ' ') ||
           (line->count > 2 && 2 * line->numbers > line->count - 1);
}

typedef struct {
    gn_cells *table;
    int cell_count, cell_capacity;
    field headings;
    int headings_line;
    int rows_before_footer;
    char first_separator; /* It is 0 until the table starts. */
} parser;

static bool make_room(parser *in, int count, gn_error *error) {
    gn_cells *table = in->table;
    const int columns = count > table->column_count ? count : table->column_count,
              rows = table->row_count - table->has_headings + 1;
    if (rows > GN_MAX_CSV_SIDE || columns > GN_MAX_CSV_SIDE || rows * columns > GN_MAX_CSV_CELLS)
        return gn_fail(error, "the table is over the limit of %d rows or columns, or of %d million cells",
                       GN_MAX_CSV_SIDE, GN_MAX_CSV_CELLS / 1000000);
    table->column_count = columns;
    if (in->cell_count + count <= in->cell_capacity)
        return true;
    in->cell_capacity = 2 * in->cell_capacity + count;
    gn_cell *cells = realloc(table->cells, (size_t)in->cell_capacity * sizeof *cells);
    table->cells = cells ? cells : table->cells;
    return cells || gn_fail(error, "out of memory");
}

static bool add_row(parser *in, field rest, int line, const survey *shape, gn_error *error) {
    gn_cells *table = in->table;
    if (!make_room(in, shape->count, error))
        return false;
    table->rows[table->row_count++] = (gn_cell_row){line, in->cell_count, shape->count};
    for (int column = 0; column < shape->count; column++) {
        const field cell = take_cell(&rest, shape->separator);
        table->cells[in->cell_count++] =
            (gn_cell){number_in(cell, shape->separator != ','), (uint32_t)(cell.text - table->text),
                      (uint32_t)cell.length};
    }
    return true;
}

static bool parse_record(parser *in, field record, int line, gn_error *error) {
    gn_cells *table = in->table;
    if (strncmp(record.text, VERSION_MARK, strlen(VERSION_MARK)) == 0 &&
        strtol(record.text + strlen(VERSION_MARK), NULL, 10) > VERSION)
        return gn_fail(error, "this Gnomon reads up to version %d; update Gnomon", VERSION);
    const survey shape = survey_best(record, in->first_separator);
    if (!shape.count || (shape.first.length && shape.first.text[0] == '#'))
        return true;
    if (!table->row_count && !starts_table(&shape)) {
        in->headings = record;
        in->headings_line = line;
        return true;
    }
    if (!table->row_count)
        in->first_separator = shape.separator;
    if (!table->row_count && in->headings_line) {
        const survey headings = survey_of(in->headings, shape.separator);
        table->has_headings = true;
        if (!add_row(in, in->headings, in->headings_line, &headings, error))
            return false;
    }
    if (!add_row(in, record, line, &shape, error))
        return false;
    /* A last line that starts with a digit is a mistyped row, and no footer. */
    if (shape.numbers || (shape.first.length && isdigit((unsigned char)shape.first.text[0])))
        in->rows_before_footer = table->row_count;
    return true;
}

bool gn_cells_parse(const gn_bytes *text, gn_cells *table, gn_error *error) {
    *table = (gn_cells){.text = text->data};
    if (strlen(text->data) != text->size)
        return gn_fail(error, "not a text file; save it as CSV");
    if (!(table->rows = gn_alloc(1 + GN_MAX_CSV_SIDE, sizeof *table->rows, error)))
        return false;
    parser in = {.table = table};
    int line = 1;
    for (const char *at = text->data; *at;) {
        const field record = record_at(at);
        gn_error cause;
        if (!parse_record(&in, record, line, &cause))
            return gn_fail(error, "line %d: %s", line, cause.message);
        for (; *at && at <= record.text + record.length; at++)
            line += *at == '\n';
    }
    table->row_count = in.rows_before_footer;
    return table->row_count || gn_fail(error, "it holds no row of numbers");
}

void gn_cells_free(gn_cells *table) {
    free(table->rows);
    free(table->cells);
    *table = (gn_cells){0};
}

bool gn_cells_check_number(const gn_cells *table, int row, int column, gn_error *error) {
    const gn_cell cell = gn_cells_at(table, row, column);
    const gn_cell_row *in = &table->rows[row];
    if (!isnan(cell.number))
        return true;
    if (column >= in->count)
        return gn_fail(error, "line %d: it has %d value%s, and other rows have more", in->line, in->count,
                       in->count == 1 ? "" : "s");
    if (!cell.length)
        return gn_fail(error, "line %d: column %d is empty", in->line, column + 1);
    return gn_fail(error, "line %d: '%.*s' in column %d is not a number such as 0.25", in->line,
                   cell.length < 40 ? (int)cell.length : 40, table->text + cell.start, column + 1);
}

static bool copy_numbers(const gn_cells *cells, gn_csv *table, gn_error *error) {
    const int top = cells->has_headings;
    *table = (gn_csv){.rows = cells->row_count - top, .columns = cells->rows[top].count};
    if (!(table->values = gn_alloc((size_t)table->rows * (size_t)table->columns, sizeof(double), error)))
        return false;
    for (int row = top; row < cells->row_count; row++) {
        if (cells->rows[row].count != table->columns)
            return gn_fail(error, "line %d: it has %d values, and the rows before it have %d",
                           cells->rows[row].line, cells->rows[row].count, table->columns);
        for (int column = 0; column < table->columns; column++) {
            if (!gn_cells_check_number(cells, row, column, error))
                return false;
            table->values[(row - top) * table->columns + column] = gn_cells_at(cells, row, column).number;
        }
    }
    return true;
}

bool gn_csv_parse(const char *path, const gn_bytes *text, gn_csv *table, gn_error *error) {
    *table = (gn_csv){0};
    gn_cells cells;
    const bool ok = gn_cells_parse(text, &cells, error) && copy_numbers(&cells, table, error);
    gn_cells_free(&cells);
    if (!ok) {
        free(table->values);
        *table = (gn_csv){0};
    }
    return ok || gn_fail_in(error, path);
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
