#include "io/npz_file.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <minizip/unzip.h>

enum { MAX_MEMBER_SIZE = 2048, MAX_NAME_SIZE = 128, MAX_DIMENSIONS = 8 };

/* What the header of a .npy file says, which is a Python dictionary. */
typedef struct {
    char order, kind; /* The byte order is '<', '>' or '|', and the kind is 'f', 'i', 'u' or 'b'. */
    int size;         /* Bytes in a number. */
    bool is_column_major;
    int dimensions, sides[MAX_DIMENSIONS], count;
} array_header;

static const char *after(const char *text, const char *start) {
    const char *found = strstr(text, start);
    return found ? found + strlen(start) : NULL;
}

static bool parse_header(const char *text, array_header *header) {
    const char *type = after(text, "'descr': '"), *shape = after(text, "'shape': (");
    if (!type || !shape || strlen(type) < 4 || type[3] != '\'' || !strchr("fiub", type[1]) ||
        !strchr(type[1] == 'f' ? "48" : "1248", type[2]))
        return false;
    *header = (array_header){.order = type[0],
                             .kind = type[1],
                             .size = type[2] - '0',
                             .is_column_major = after(text, "'fortran_order': True") != NULL,
                             .count = 1};
    while (*shape != ')') {
        char *end = NULL;
        const long side = strtol(shape, &end, 10);
        if (side < 1 || side > GN_MAX_NPZ_NUMBERS / header->count || header->dimensions == MAX_DIMENSIONS)
            return false;
        header->sides[header->dimensions++] = (int)side;
        header->count *= (int)side;
        shape = end + strspn(end, "L, "); /* Python 2 ends long integers with an L. */
    }
    return true;
}

static double number_at(const array_header *header, const uint8_t *bytes) {
    const bool is_big_endian = header->order == '>';
    const bool is_negative = header->kind == 'i' && bytes[is_big_endian ? 0 : header->size - 1] > INT8_MAX;
    uint64_t bits = is_negative ? UINT64_MAX : 0;
    for (int i = 0; i < header->size; i++)
        bits = bits << 8 | bytes[is_big_endian ? i : header->size - 1 - i];
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    if (header->kind == 'f')
        return header->size == sizeof(float) ? narrow.value : wide.value;
    return is_negative ? (double)(int64_t)bits : (double)bits;
}

/* Returns where the number with a row-major index is stored. */
static int place_of(const array_header *header, int index) {
    if (!header->is_column_major)
        return index;
    int place = 0;
    for (int axis = header->dimensions - 1; axis >= 0; axis--) {
        place = place * header->sides[axis] + index % header->sides[axis];
        index /= header->sides[axis];
    }
    return place;
}

/* The member's bytes are followed by a NUL. Version 1 gives the header's length in two bytes, and later
 * versions in four. */
static cJSON *item_of_member(const uint8_t *bytes, int size) {
    enum { VERSION_AT = 6, LENGTH_AT = 8 };
    const int text_at = LENGTH_AT + (bytes[VERSION_AT] == 1 ? 2 : 4),
              data_at = text_at + bytes[LENGTH_AT] + 256 * bytes[LENGTH_AT + 1];
    array_header header;
    if (memcmp(bytes, "\x93NUMPY", VERSION_AT) != 0 ||
        !parse_header((const char *)bytes + text_at, &header) || data_at + header.count * header.size > size)
        return cJSON_CreateString("");
    double numbers[GN_MAX_NPZ_NUMBERS] = {0};
    for (int i = 0; i < header.count; i++)
        numbers[i] = number_at(&header, &bytes[data_at + place_of(&header, i) * header.size]);
    return header.dimensions ? cJSON_CreateDoubleArray(numbers, header.count)
                             : cJSON_CreateNumber(numbers[0]);
}

static bool add_member(unzFile archive, cJSON *arrays) {
    char name[MAX_NAME_SIZE] = "";
    uint8_t bytes[MAX_MEMBER_SIZE + 1] = {0};
    if (unzGetCurrentFileInfo64(archive, NULL, name, sizeof name - 1, NULL, 0, NULL, 0) != UNZ_OK ||
        unzOpenCurrentFile(archive) != UNZ_OK)
        return false;
    const int size = unzReadCurrentFile(archive, bytes, MAX_MEMBER_SIZE);
    if (unzCloseCurrentFile(archive) != UNZ_OK || size < 0)
        return false;
    char *ending = strstr(name, ".npy");
    if (ending)
        *ending = '\0';
    cJSON *item = item_of_member(bytes, size);
    if (cJSON_AddItemToObject(arrays, name, item))
        return true;
    cJSON_Delete(item);
    return false;
}

cJSON *gn_npz_read(const char *path, gn_error *error) {
    unzFile archive = unzOpen64(path);
    cJSON *arrays = cJSON_CreateObject();
    int status = archive && arrays ? unzGoToFirstFile(archive) : UNZ_BADZIPFILE;
    for (int count = 0; status == UNZ_OK && count < GN_MAX_NPZ_ARRAYS; count++)
        status = add_member(archive, arrays) ? unzGoToNextFile(archive) : UNZ_BADZIPFILE;
    if (archive)
        unzClose(archive);
    if (status == UNZ_END_OF_LIST_OF_FILE)
        return arrays;
    cJSON_Delete(arrays);
    if (status == UNZ_OK)
        gn_error_set(error, "holds more than the limit of %d arrays", GN_MAX_NPZ_ARRAYS);
    else
        gn_error_set(error, "the NumPy archive is damaged or cut short");
    return NULL;
}
