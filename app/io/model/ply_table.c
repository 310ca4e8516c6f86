#include "io/model/ply_table.h"

#include <stdlib.h>
#include <strings.h>

#include "io/model/words.h"
#include "io/text.h"

static const gn_ply_type *type_called(const char *name) {
    static const gn_ply_type TYPES[] = {
        {"char", 1, true, false},    {"int8", 1, true, false},    {"uchar", 1, false, false},
        {"uint8", 1, false, false},  {"short", 2, true, false},   {"int16", 2, true, false},
        {"ushort", 2, false, false}, {"uint16", 2, false, false}, {"int", 4, true, false},
        {"int32", 4, true, false},   {"uint", 4, false, false},   {"uint32", 4, false, false},
        {"float", 4, true, true},    {"float32", 4, true, true},  {"double", 8, true, true},
        {"float64", 8, true, true}};
    for (int i = 0; i < GN_COUNT(TYPES); i++)
        if (strcasecmp(name, TYPES[i].name) == 0)
            return &TYPES[i];
    return NULL;
}

static bool add_element(gn_ply_table *table, char *rest, size_t file_size, gn_error *error) {
    const char *name = gn_take_word(&rest);
    double rows;
    if (!gn_take_number(&rest, &rows) || !(rows >= 0) || gn_ply_row_count(table, name))
        return gn_fail(error, "the PLY header's element '%.40s' has no count, or comes twice", name);
    if (rows > (double)file_size)
        return gn_fail(error, "the PLY header promises more than the file holds; it is damaged or cut short");
    gn_ply_element *added = GN_APPEND(table->elements, table->element_count, 1, error);
    if (added)
        *added = (gn_ply_element){.name = name, .row_count = (int)rows, .first_column = table->column_count};
    return added != NULL;
}

static bool add_column(gn_ply_table *table, char *rest, gn_error *error) {
    const char *kind = gn_take_word(&rest);
    const bool is_list = strcasecmp(kind, "list") == 0;
    gn_ply_column column = {.count_type = is_list ? type_called(gn_take_word(&rest)) : NULL};
    column.type = type_called(is_list ? gn_take_word(&rest) : kind);
    column.name = gn_take_word(&rest);
    if (!table->element_count || !column.type || (is_list && !column.count_type))
        return gn_fail(error, "the PLY header's property '%.40s' has no element or no known type",
                       column.name);
    if (!GN_APPEND(table->columns, table->column_count, 1, error))
        return false;
    column.element = table->elements[table->element_count - 1].name;
    table->elements[table->element_count - 1].column_count++;
    table->columns[table->column_count - 1] = column;
    return true;
}

static bool read_comment(gn_ply_table *table, char *rest, gn_error *error) {
    table->is_blenders |= strncmp(rest, "Blender ", 8) == 0 || strstr(rest, " Blender ");
    if (strcasecmp(gn_take_word(&rest), "TextureFile") != 0)
        return true;
    if (!gn_append((void *)&table->texture_names, &table->texture_count, 1, sizeof(char *), error))
        return false;
    table->texture_names[table->texture_count - 1] = gn_take_rest(&rest);
    return true;
}

bool gn_ply_read_header(gn_ply_table *table, gn_bytes *content, gn_error *error) {
    /* Only a file that starts plainly can be binary, and must keep its bytes as they are. */
    if (strncasecmp(content->data, "ply", 3) != 0 && !gn_text_normalise(content, error))
        return false;
    char *cursor = content->data + strspn(content->data, " \t\n"), *rest;
    if (strncasecmp(cursor, "ply", 3) != 0)
        return gn_fail(error, "cannot read the model: it does not start as PLY does");
    table->is_text = true;
    for (bool ok = true; (rest = gn_take_line(&cursor));) {
        const char *key = gn_take_word(&rest);
        if (strcasecmp(key, "end_header") == 0) {
            table->body = cursor;
            table->end = content->data + content->size;
            return true;
        }
        if (strcasecmp(key, "format") == 0) {
            const char *format = gn_take_word(&rest);
            table->is_text = strncasecmp(format, "binary", 6) != 0;
            table->is_big_endian = strcasestr(format, "big") != NULL;
        } else if (strcasecmp(key, "element") == 0) {
            ok = add_element(table, rest, content->size, error);
        } else if (strcasecmp(key, "property") == 0) {
            ok = add_column(table, rest, error);
        } else if (strcasestr(key, "element") || strcasestr(key, "property")) {
            ok = gn_fail(error, "the PLY header has stray characters around an element or a property");
        } else {
            ok = read_comment(table, rest, error);
        }
        if (!ok)
            return false;
    }
    return gn_fail(error, "the PLY header has no end; the file is damaged");
}

/* Takes a number from the line of a text file, or from the body of a binary one. */
static bool take(gn_ply_table *table, char **line, const gn_ply_type *type, double *value) {
    if (table->is_text)
        return gn_take_number(line, value);
    if (table->end - table->body < type->size)
        return false;
    uint64_t bits = 0;
    for (int i = 0; i < type->size; i++)
        bits = bits << 8 | (uint8_t)table->body[table->is_big_endian ? i : type->size - 1 - i];
    table->body += type->size;
    float single;
    if (!type->is_real) {
        const bool is_negative = type->is_signed && bits >> (8 * type->size - 1);
        *value = (double)bits - (is_negative ? ldexp(1, 8 * type->size) : 0);
    } else if (type->size == sizeof single) {
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        *value = single;
    } else {
        memcpy(value, &bits, sizeof *value);
    }
    return true;
}

static bool read_cell(gn_ply_table *table, char **line, gn_ply_column *column, int row, gn_error *error) {
    double length = 1;
    bool ok = true;
    /* Some writers of text leave out an empty list at the end of a row. */
    if (column->count_type && !take(table, line, column->count_type, &length)) {
        ok = table->is_text && !gn_take_word(line)[0];
        length = 0;
    }
    ok = ok && length >= 0 && length < INT32_MAX;
    for (int i = 0; ok && i < (int)length; i++) {
        double *added = GN_APPEND(column->values, column->value_count, 1, error);
        if (!added)
            return false;
        ok = take(table, line, column->type, added);
    }
    if (!ok)
        return gn_fail(error, "%.40s %d has no number for its %.40s; the file is damaged or cut short",
                       column->element, row, column->name);
    if (!column->count_type)
        return true;
    int *end = GN_APPEND(column->ends, column->end_count, 1, error);
    if (end)
        *end = column->value_count;
    return end != NULL;
}

static char *next_row(gn_ply_table *table) {
    char *line;
    while ((line = gn_take_line(&table->body)) &&
           (!line[strspn(line, " \t")] || strncasecmp(line, "comment", 7) == 0))
        ;
    return line;
}

bool gn_ply_read_body(gn_ply_table *table, gn_error *error) {
    for (int e = 0; e < table->element_count; e++) {
        const gn_ply_element *element = &table->elements[e];
        for (int row = 0; element->column_count && row < element->row_count; row++) {
            char *line = table->is_text ? next_row(table) : table->body;
            if (!line)
                return gn_fail(error, "it ends before %.40s %d, so it is cut short", element->name, row);
            for (int c = 0; c < element->column_count; c++)
                if (!read_cell(table, &line, &table->columns[element->first_column + c], row, error))
                    return false;
        }
    }
    return true;
}

void gn_ply_free(gn_ply_table *table) {
    for (int i = 0; i < table->column_count; i++) {
        free(table->columns[i].values);
        free(table->columns[i].ends);
    }
    free(table->elements);
    free(table->columns);
    free((void *)table->texture_names);
    *table = (gn_ply_table){0};
}

static const gn_ply_element *element_called(const gn_ply_table *table, const char *name) {
    for (int i = 0; i < table->element_count; i++)
        if (table->elements[i].row_count && strcasecmp(table->elements[i].name, name) == 0)
            return &table->elements[i];
    return NULL;
}

int gn_ply_row_count(const gn_ply_table *table, const char *element) {
    const gn_ply_element *found = element_called(table, element);
    return found ? found->row_count : 0;
}

const gn_ply_column *gn_ply_find(const gn_ply_table *table, const char *element, const char *names,
                                 bool is_list) {
    const gn_ply_element *found = element_called(table, element);
    for (size_t length; found && (length = strcspn(names, " ")); names += length + (names[length] == ' '))
        for (int i = 0; i < found->column_count; i++) {
            const gn_ply_column *column = &table->columns[found->first_column + i];
            if ((column->count_type != NULL) == is_list && strncasecmp(column->name, names, length) == 0 &&
                !column->name[length])
                return column;
        }
    return NULL;
}
