#include "scene/spectral/spectral_table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/text.h"

/* Headings are known by how they start, in either case. */
static const char *const WAVELENGTH_HEADINGS[] = {"wave", "wl", "nm", "lambda", "\xce\xbb", NULL};
static const char *const NOTE_HEADINGS[] = {"note", "comment", "remark", NULL};
static const char *const INDEX_HEADINGS[] = {"index", "unnamed", "pixel", NULL};

/* Some of the file's rows, or some of its columns, by their places in it. The places are borrowed. */
typedef struct {
    int *places;
    int count;
} selection;

/* The part of the file that is still in question, as it lies or transposed. */
typedef struct {
    const gn_cells *cells;
    bool is_transposed;
    selection rows, columns;
} view;

static view transposed(view of) {
    return (view){of.cells, !of.is_transposed, of.columns, of.rows};
}

static selection without_first(selection of, int count) {
    return (selection){of.places + count, of.count - count};
}

static void remove_at(selection *from, int index) {
    from->count--;
    memmove(from->places + index, from->places + index + 1, (size_t)(from->count - index) * sizeof(int));
}

static gn_cell cell_in_file(const view *in, int row_place, int column_place) {
    return in->is_transposed ? gn_cells_at(in->cells, column_place, row_place)
                             : gn_cells_at(in->cells, row_place, column_place);
}

static gn_cell cell_at(const view *in, int row, int column) {
    return cell_in_file(in, in->rows.places[row], in->columns.places[column]);
}

static double number_at(const view *in, int row, int column) {
    return cell_at(in, row, column).number;
}

static bool check_in_file(const view *in, int row_place, int column_place, gn_error *error) {
    return in->is_transposed ? gn_cells_check_number(in->cells, column_place, row_place, error)
                             : gn_cells_check_number(in->cells, row_place, column_place, error);
}

/* Returns the nearest words above a column, or an empty cell. */
static gn_cell heading_of(const view *in, int column) {
    for (int place = in->rows.places[0] - 1; place >= 0; place--) {
        const gn_cell cell = cell_in_file(in, place, in->columns.places[column]);
        if (cell.length && isnan(cell.number))
            return cell;
    }
    return (gn_cell){0};
}

static bool is_headed(const view *in, int column, const char *const *starts) {
    const gn_cell heading = heading_of(in, column);
    for (; *starts; starts++)
        if (strlen(*starts) <= heading.length &&
            strncasecmp(in->cells->text + heading.start, *starts, strlen(*starts)) == 0)
            return true;
    return false;
}

/* What the numbers in a column are like. */
typedef struct {
    int numbers, wavelengths;
    int numerals;    /* Cells such as "50%", which start with a digit but are no date or time. */
    bool is_ordered; /* They only rise, or only fall. */
    bool is_whole;   /* They are all whole, and none is negative. */
    bool is_counter; /* They are whole, and rise or fall in steps of 1. */
    double least;
} profile;

static bool is_numeral(const view *in, gn_cell cell) {
    const char *text = in->cells->text + cell.start;
    bool is = cell.length && isdigit((unsigned char)text[0]);
    for (uint32_t i = 1; is && i < cell.length; i++)
        is = !strchr("-/:", text[i]) || tolower((unsigned char)text[i - 1]) == 'e';
    return is;
}

static profile profile_of(const view *in, int column, int first_row) {
    profile found = {.is_whole = true, .least = INFINITY};
    int rises = 0, falls = 0, unit_steps = 0;
    double before = NAN;
    for (int row = first_row; row < in->rows.count; row++) {
        const gn_cell cell = cell_at(in, row, column);
        if (isnan(cell.number)) {
            found.numerals += is_numeral(in, cell);
            continue;
        }
        found.numbers++;
        found.wavelengths += gn_is_wavelength_nm(cell.number);
        found.is_whole &= cell.number >= 0 && cell.number == floor(cell.number);
        found.least = fmin(found.least, cell.number);
        rises += cell.number > before;
        falls += cell.number < before;
        unit_steps += fabs(cell.number - before) == 1;
        before = cell.number;
    }
    found.is_ordered = found.numbers > 1 && (rises == found.numbers - 1 || falls == found.numbers - 1);
    found.is_counter = found.is_ordered && found.is_whole && unit_steps == found.numbers - 1;
    return found;
}

static bool is_axis(profile of) {
    return of.is_ordered && of.wavelengths == of.numbers;
}

/* This also holds for an axis with a mistake in it, so that the message can name the mistake. */
static bool is_like_axis(profile of) {
    return of.wavelengths > 1 && 2 * of.wavelengths > of.numbers;
}

/* Leaves out the columns of labels and notes. A note may happen to be a number only under its heading. */
static void drop_word_columns(view *in) {
    int kept = 0;
    for (int column = 0; column < in->columns.count; column++) {
        const profile found = profile_of(in, column, 0);
        const bool is_data = is_headed(in, column, NOTE_HEADINGS)
                                 ? 2 * found.numbers > in->rows.count
                                 : found.numbers || 2 * found.numerals > in->rows.count;
        if (is_data)
            in->columns.places[kept++] = in->columns.places[column];
    }
    in->columns.count = kept;
}

/* A data frame whose columns have no names numbers them in a first row, from 0 or 1. */
static view without_column_numbers(view of) {
    const view across = transposed(of);
    const profile first_row = profile_of(&across, 0, 0);
    if (of.rows.count > 1 && first_row.is_counter && first_row.least <= 1)
        of.rows = without_first(of.rows, 1);
    return of;
}

/* Returns a matrix's column of wavelengths, which follows any index, or -1 if the view holds no matrix. */
static int find_matrix(const view *in) {
    const view across = transposed(*in);
    int column = 0;
    while (column + 1 < in->columns.count && profile_of(in, column, 1).is_whole &&
           is_like_axis(profile_of(in, column + 1, 1)))
        column++;
    return is_like_axis(profile_of(in, column, 1)) && is_like_axis(profile_of(&across, 0, column + 1))
               ? column
               : -1;
}

/* An index that has been filtered or sorted no longer counts, and is known by the wavelengths after it. */
static bool is_leading_index(const view *in, int column) {
    const profile own = profile_of(in, column, 0);
    if (!own.is_whole || column + 1 == in->columns.count || own.least >= GN_SHORTEST_NM)
        return false;
    return own.is_counter || (column + 2 < in->columns.count && is_axis(profile_of(in, column + 1, 0)));
}

/* One reading of the file as a list of samples. */
typedef struct {
    view of;
    int axis; /* Column of the wavelengths. */
    bool is_named;
} list;

/* The wavelengths are in the column that is headed so, or else in the first that is no index. Values can look
 * like wavelengths, so no other column is tried. */
static list list_in(view of) {
    list found = {.of = of};
    for (int column = 0; column < of.columns.count; column++)
        if (is_headed(&of, column, WAVELENGTH_HEADINGS) && is_like_axis(profile_of(&of, column, 0)))
            return (list){of, column, true};
    while (is_leading_index(&of, found.axis) ||
           (found.axis + 2 < of.columns.count && is_headed(&of, found.axis, INDEX_HEADINGS) &&
            !is_like_axis(profile_of(&of, found.axis, 0))))
        found.axis++;
    return found;
}

/* Returns how well a reading suits the file. Of two that suit it equally, the one that runs down is taken. */
static int merit_of(const list *reading, int channels) {
    const view *in = &reading->of;
    const profile axis = profile_of(in, reading->axis, 0);
    const int value_columns = in->columns.count - (reading->is_named ? 0 : reading->axis) - 1;
    return 8 * reading->is_named + 4 * (value_columns == channels && is_like_axis(axis)) + 2 * is_axis(axis) +
           (in->rows.count >= in->columns.count);
}

/* Moves a column to the front, and keeps the order of the others. */
static void move_first(selection *columns, int index) {
    const int place = columns->places[index];
    memmove(columns->places + 1, columns->places, (size_t)index * sizeof(int));
    columns->places[0] = place;
}

/* Returns whether a column holds no values. Whole numbers might, so their heading must say otherwise, or be
 * empty before the wavelengths, and there must be a column to spare. */
static bool is_aside(const list *reading, int column, int channels) {
    const view *in = &reading->of;
    const profile own = profile_of(in, column, 0);
    const bool is_before = column < reading->axis;
    if (is_before && (!reading->is_named || own.is_counter))
        return true;
    const bool is_index = own.is_whole && (is_headed(in, column, INDEX_HEADINGS) ||
                                           (is_before && !heading_of(in, column).length));
    return in->columns.count > 1 + channels && (is_index || is_headed(in, column, NOTE_HEADINGS));
}

/* Leaves the wavelengths in the first column, and only values after them. */
static void drop_asides(list *reading, int channels) {
    for (int column = 0; column < reading->of.columns.count; column++)
        if (column != reading->axis && is_aside(reading, column, channels)) {
            reading->axis -= column < reading->axis;
            remove_at(&reading->of.columns, column--);
        }
    move_first(&reading->of.columns, reading->axis);
    reading->axis = 0;
}

/* A first row of whole numbers that has no wavelength names the spectra, as an index does if they run across.
 */
static void drop_numeric_names(view *in) {
    const view across = transposed(*in);
    if (in->rows.count > 1 && isnan(number_at(in, 0, 0)) && profile_of(&across, 0, 1).is_whole)
        in->rows = without_first(in->rows, 1);
}

/* Puts an observer's columns in the order x, y, z, if their headings start with those letters. */
static void sort_observer(view *in) {
    int places[3] = {-1, -1, -1};
    for (int column = 1; column <= 3; column++)
        for (int c = 0; c < 3; c++)
            if (is_headed(in, column, (const char *const[]){(char[]){"xyz"[c], '\0'}, NULL}))
                places[c] = in->columns.places[column];
    if (places[0] >= 0 && places[1] >= 0 && places[2] >= 0)
        memcpy(in->columns.places + 1, places, sizeof places);
}

/* Checks that every cell holds a number, apart from a matrix's corner. */
static bool check_numbers(const view *in, bool has_corner, gn_error *error) {
    for (int row = 0; row < in->rows.count; row++)
        for (int column = !row && has_corner; column < in->columns.count; column++)
            if (!check_in_file(in, in->rows.places[row], in->columns.places[column], error))
                return false;
    return true;
}

/* A row of words among the samples is a mistake or the start of a second table, and cannot be skipped. The
 * file's last row is a sample too, since a footer is not among its cells. */
static bool check_no_gaps(const view *in, gn_error *error) {
    const int *places = in->rows.places, count = in->rows.count;
    for (int row = 0; row < count; row++) {
        const int next = row + 1 < count     ? places[row + 1]
                         : in->is_transposed ? places[row] + 1
                                             : in->cells->row_count;
        for (int column = 0; next != places[row] + 1 && column < in->columns.count; column++)
            if (!check_in_file(in, places[row] + 1, in->columns.places[column], error))
                return false;
    }
    return true;
}

static bool check_value_count(const view *in, gn_table_kind kind, gn_error *error) {
    static const char *const NEEDS[] = {
        [GN_TABLE_ILLUMINANT] = "an illuminant has one, its power",
        [GN_TABLE_OBSERVER] = "an observer has three: x, y and z",
        [GN_TABLE_MATERIAL] = "a material has one, unless it is a matrix with wavelengths on both edges"};
    const int count = in->columns.count - 1;
    return count == (kind == GN_TABLE_OBSERVER ? 3 : 1) ||
           gn_fail(error, "it has %d %s%s of numbers beside its wavelengths; %s", count,
                   in->is_transposed ? "row" : "column", count == 1 ? "" : "s", NEEDS[kind]);
}

static bool select_list(view *in, gn_table_kind kind, gn_error *error) {
    const int channels = kind == GN_TABLE_OBSERVER ? 3 : 1;
    const list down = list_in(*in), across = list_in(without_column_numbers(transposed(*in)));
    list chosen = merit_of(&across, channels) > merit_of(&down, channels) ? across : down;
    drop_asides(&chosen, channels);
    *in = chosen.of;
    drop_numeric_names(in);
    if (!check_no_gaps(in, error) || !check_numbers(in, false, error))
        return false;
    if (!profile_of(in, 0, 0).wavelengths)
        return gn_fail(error,
                       "%g is not a wavelength in nanometres; the wavelengths must come first, or be headed "
                       "'wavelength'",
                       number_at(in, 0, 0));
    if (!check_value_count(in, kind, error))
        return false;
    if (kind == GN_TABLE_OBSERVER)
        sort_observer(in);
    return true;
}

/* Narrows a view of the whole file down to what gn_spectral_table_read returns. */
static bool select_table(view *in, gn_table_kind kind, gn_error *error) {
    drop_word_columns(in);
    if (in->columns.count) {
        *in = transposed(*in);
        drop_word_columns(in);
        *in = transposed(*in);
    }
    if (!in->columns.count || !in->rows.count)
        return gn_fail(error, "it holds no numbers apart from its notes");
    *in = without_column_numbers(*in);
    const int corner = find_matrix(in);
    if (corner < 0 || (kind != GN_TABLE_MATERIAL && !isnan(number_at(in, 0, corner))))
        return select_list(in, kind, error);
    if (kind != GN_TABLE_MATERIAL)
        return gn_fail(error, "it is a matrix, which only a material can be");
    in->columns = without_first(in->columns, corner);
    return check_no_gaps(in, error) && check_numbers(in, true, error);
}

static selection select_range(int *places, int first, int end) {
    for (int place = first; place < end; place++)
        places[place - first] = place;
    return (selection){places, end - first};
}

static bool copy_table(const view *in, gn_csv *table, gn_error *error) {
    double *values = gn_alloc((size_t)in->rows.count * (size_t)in->columns.count, sizeof *values, error);
    if (!values)
        return false;
    *table = (gn_csv){in->rows.count, in->columns.count, values};
    for (int row = 0; row < table->rows; row++)
        for (int column = 0; column < table->columns; column++)
            *values++ = number_at(in, row, column);
    return true;
}

static bool extract(const gn_cells *cells, gn_table_kind kind, gn_csv *table, gn_error *error) {
    int *places = gn_alloc((size_t)cells->row_count + (size_t)cells->column_count, sizeof *places, error);
    if (!places)
        return false;
    view in = {.cells = cells,
               .rows = select_range(places, cells->has_headings, cells->row_count),
               .columns = select_range(places + cells->row_count, 0, cells->column_count)};
    const bool ok = select_table(&in, kind, error) && copy_table(&in, table, error);
    free(places);
    return ok;
}

bool gn_spectral_table_read(const char *path, gn_table_kind kind, gn_csv *table, gn_error *error) {
    *table = (gn_csv){0};
    gn_bytes text;
    gn_cells cells;
    if (!gn_text_read(path, GN_MEGABYTES(16), &text, error))
        return false;
    const bool ok = gn_cells_parse(&text, &cells, error) && extract(&cells, kind, table, error);
    gn_cells_free(&cells);
    free(text.data);
    return ok || gn_fail_in(error, path);
}
