#include "io/model/gltf_accessors.h"

#include <stdlib.h>

/* glTF uses OpenGL's numbers for the types of components. */
enum { BYTE = 5120, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, INT, UNSIGNED_INT, FLOAT };

enum { MAX_NUMBERS_IN_ONE = 4 * GN_MAX_MODEL_VERTICES, MAX_NUMBERS_IN_ALL = 1000000000 };

/* How one element lies in a buffer. Each column of a matrix starts at a multiple of 4 bytes. */
typedef struct {
    int type, rows, columns;
    size_t component_size, column_size;
    float largest; /* This is the type's largest integer, or 1 for floats. */
} layout;

static bool layout_of(const cJSON *object, const char *shape, layout *result, gn_error *error) {
    static const struct {
        const char *name;
        int rows, columns;
    } SHAPES[] = {{"SCALAR", 1, 1}, {"VEC2", 2, 1}, {"VEC3", 3, 1}, {"VEC4", 4, 1},
                  {"MAT2", 2, 2},   {"MAT3", 3, 3}, {"MAT4", 4, 4}};
    static const float LARGEST[] = {127, 255, 32767, 65535, 2147483647.0f, 4294967295.0f, 1};
    const int64_t type = gn_gltf_whole(gn_json_field(object, "componentType"), -1);
    for (int i = 0; i < GN_COUNT(SHAPES) && type >= BYTE && type <= FLOAT; i++) {
        if (strcmp(shape, SHAPES[i].name) != 0)
            continue;
        const size_t size = type < SHORT ? 1 : type < INT ? 2 : 4, column = size * (size_t)SHAPES[i].rows;
        *result = (layout){.type = (int)type,
                           .rows = SHAPES[i].rows,
                           .columns = SHAPES[i].columns,
                           .component_size = size,
                           .column_size = SHAPES[i].columns > 1 ? (column + 3) / 4 * 4 : column,
                           .largest = LARGEST[type - BYTE]};
        return true;
    }
    return gn_fail(error, "its type or its componentType is not one of glTF's");
}

static double component_at(const uint8_t *at, int type) {
    union {
        int16_t as_short;
        uint16_t as_unsigned_short;
        int32_t as_int;
        uint32_t as_unsigned_int;
        float as_float;
    } value;
    if (type < SHORT)
        return type == BYTE ? (int8_t)*at : *at;
    if (type < INT) {
        memcpy(&value, at, 2);
        return type == SHORT ? value.as_short : value.as_unsigned_short;
    }
    memcpy(&value, at, 4);
    return type == FLOAT ? value.as_float
           : type == INT ? (double)value.as_int
                         : (double)value.as_unsigned_int;
}

static void read_element(const uint8_t *at, const layout *form, float *values) {
    for (int column = 0; column < form->columns; column++, at += form->column_size)
        for (int row = 0; row < form->rows; row++)
            *values++ = (float)component_at(at + (size_t)row * form->component_size, form->type);
}

typedef struct {
    const uint8_t *first;
    size_t stride;
} elements;

/* Finds the elements that an object's bufferView and byteOffset name. */
static bool locate(gn_gltf *gltf, const cJSON *object, const layout *form, int64_t count, elements *found,
                   gn_error *error) {
    const cJSON *number = gn_json_field(object, "bufferView");
    const int64_t offset = gn_gltf_whole(gn_json_field(object, "byteOffset"), 0),
                  size = (int64_t)form->column_size * form->columns,
                  given = gn_gltf_whole(
                      gn_json_field(gn_gltf_item(gltf, GN_GLTF_VIEWS, number), "byteStride"), 0),
                  stride = given ? given : size;
    gn_span view;
    if (!gn_gltf_view(gltf, number, &view, error))
        return false;
    if (offset < 0 || stride < size ||
        offset + (count ? (count - 1) * stride + size : 0) > (int64_t)view.size)
        return gn_fail(error, "it does not fit in its buffer view; the file is damaged");
    *found = (elements){view.data + offset, (size_t)stride};
    return true;
}

static bool read_sparse(gn_gltf *gltf, const cJSON *sparse, const layout *form, gn_gltf_numbers *numbers,
                        gn_error *error) {
    const cJSON *indices = gn_json_field(sparse, "indices");
    const int64_t count = gn_gltf_whole(gn_json_field(sparse, "count"), -1);
    layout index_form;
    elements places, values;
    if (count < 0 || count > numbers->count)
        return gn_fail(error, "it has a wrong count of sparse values");
    if (!layout_of(indices, "SCALAR", &index_form, error) ||
        !locate(gltf, indices, &index_form, count, &places, error) ||
        !locate(gltf, gn_json_field(sparse, "values"), form, count, &values, error))
        return false;
    for (size_t i = 0; i < (size_t)count; i++) {
        const double place = component_at(places.first + i * places.stride, index_form.type);
        if (!(place >= 0 && place < numbers->count))
            return gn_fail(error, "a sparse value lies beyond its end");
        read_element(values.first + i * values.stride, form,
                     numbers->values + (ptrdiff_t)place * numbers->width);
    }
    return true;
}

static bool allocate(gn_gltf *gltf, const layout *form, int64_t count, int least, int most,
                     gn_gltf_numbers *numbers, gn_error *error) {
    const int width = form->rows * form->columns;
    if (width < least || width > most)
        return gn_fail(error, "its elements have %d numbers, where %d are needed", width, least);
    if (count < 0)
        return gn_fail(error, "its count is missing or out of range");
    if (count * width > MAX_NUMBERS_IN_ONE || (gltf->numbers_read += count * width) > MAX_NUMBERS_IN_ALL)
        return gn_fail(error, "the model has more numbers than the limit allows; reduce it");
    *numbers = (gn_gltf_numbers){.values = gn_alloc((size_t)(count * width), sizeof(float), error),
                                 .count = (int)count,
                                 .width = width,
                                 .full_scale = form->largest};
    return numbers->values != NULL;
}

static void normalise(const cJSON *accessor, gn_gltf_numbers *numbers) {
    if (!cJSON_IsTrue(gn_json_field(accessor, "normalized")) || numbers->full_scale == 1)
        return;
    for (int i = 0; i < numbers->count * numbers->width; i++)
        numbers->values[i] = fmaxf(numbers->values[i] / numbers->full_scale, -1);
    numbers->full_scale = 1;
}

/* An accessor without a buffer view starts as zeros. */
static bool read_stored(gn_gltf *gltf, const cJSON *accessor, const layout *form, gn_gltf_numbers *numbers,
                        gn_error *error) {
    const cJSON *sparse = gn_json_field(accessor, "sparse");
    elements stored = {0};
    if (gn_json_field(accessor, "bufferView") &&
        !locate(gltf, accessor, form, numbers->count, &stored, error))
        return false;
    for (ptrdiff_t i = 0; stored.first && i < numbers->count; i++)
        read_element(stored.first + (size_t)i * stored.stride, form, numbers->values + i * numbers->width);
    return !sparse || read_sparse(gltf, sparse, form, numbers, error);
}

static bool read_packed(gn_draco_mesh *draco, const cJSON *attribute, gn_gltf_numbers *numbers,
                        gn_error *error) {
    bool is_integer = false;
    const bool ok = gn_draco_read_attribute(draco, gn_gltf_whole(attribute, -1), numbers->width,
                                            numbers->values, &is_integer, error);
    if (!is_integer)
        numbers->full_scale = 1;
    return ok;
}

bool gn_gltf_read_draco(gn_gltf *gltf, const cJSON *number, int least, int most, gn_draco_mesh *draco,
                        const cJSON *attribute, gn_gltf_numbers *numbers, gn_error *error) {
    int index;
    layout form;
    *numbers = (gn_gltf_numbers){0};
    if (!gn_gltf_require(gltf, GN_GLTF_ACCESSORS, number, &index, error))
        return false;
    const cJSON *accessor = gltf->items[GN_GLTF_ACCESSORS][index];
    const int64_t count =
        attribute ? gn_draco_vertex_count(draco) : gn_gltf_whole(gn_json_field(accessor, "count"), -1);
    if (!layout_of(accessor, gn_gltf_text(accessor, "type"), &form, error) ||
        !allocate(gltf, &form, count, least, most, numbers, error) ||
        !(attribute ? read_packed(draco, attribute, numbers, error)
                    : read_stored(gltf, accessor, &form, numbers, error)))
        return gn_gltf_fail_in(error, GN_GLTF_ACCESSORS, index);
    normalise(accessor, numbers);
    return true;
}

bool gn_gltf_read_accessor(gn_gltf *gltf, const cJSON *number, int least, int most, gn_gltf_numbers *numbers,
                           gn_error *error) {
    return gn_gltf_read_draco(gltf, number, least, most, NULL, NULL, numbers, error);
}
