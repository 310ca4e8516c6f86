#include "io/model/assimp_gaps.h"

#include <stdlib.h>

#include <minizip/unzip.h>

#include "io/model/model_import.h"
#include "io/model/words.h"

/* Returns an attribute of the XML tag that starts here, which is empty if it is absent. */
static gn_name attribute_of(const char *tag, const char *key) {
    static const char BLANKS[] = " \t\r\n";
    gn_name value = {""};
    for (const char *at = tag + strcspn(tag, " \t\r\n>"); *(at += strspn(at, BLANKS));) {
        const char *name = at, *quote = at + strcspn(at, "\"'<>"),
                   *end = *quote == '"' || *quote == '\'' ? strchr(quote + 1, *quote) : NULL;
        if (!end)
            break;
        if (strcspn(name, " \t\r\n=") == strlen(key) && strncmp(name, key, strlen(key)) == 0)
            memcpy(value.text, quote + 1, (size_t)gn_min((int)(end - quote - 1), GN_NAME_SIZE - 1));
        at = end + 1;
    }
    return value;
}

/* Reads the start of the archive's main model, or else of its first. */
static void read_3mf_start(const char *path, char *text, unsigned size) {
    unzFile archive = unzOpen64(path);
    if (!archive)
        return;
    int status = unzLocateFile(archive, "3D/3dmodel.model", 2);
    if (status != UNZ_OK) {
        char name[GN_PATH_SIZE] = "";
        for (status = unzGoToFirstFile(archive); status == UNZ_OK; status = unzGoToNextFile(archive))
            if (unzGetCurrentFileInfo64(archive, NULL, name, sizeof name - 1, NULL, 0, NULL, 0) == UNZ_OK &&
                gn_path_ends_with(name, ".model"))
                break;
    }
    if (status == UNZ_OK && unzOpenCurrentFile(archive) == UNZ_OK)
        unzReadCurrentFile(archive, text, size - 1);
    unzClose(archive);
}

float gn_3mf_unit_mm(const char *path) {
    static const struct {
        const char *name;
        float length_mm;
    } UNITS[] = {{"micron", 0.001f}, {"centimeter", 10}, {"inch", 25.4f}, {"foot", 304.8f}, {"meter", 1000}};
    char text[8192] = "";
    read_3mf_start(path, text, sizeof text);
    const char *tag = strstr(text, "<model");
    const gn_name unit = attribute_of(tag ? tag : "", "unit");
    for (int i = 0; i < GN_COUNT(UNITS); i++)
        if (strcmp(unit.text, UNITS[i].name) == 0)
            return UNITS[i].length_mm;
    return 1;
}

bool gn_dae_list_nodes(const gn_bytes *content, gn_dae_node **nodes, int *count, gn_error *error) {
    for (const char *tag = content->data; (tag = strstr(tag, "<node")); tag++) {
        const gn_dae_node node = {attribute_of(tag, "id"), attribute_of(tag, "sid")};
        if (!node.id.text[0] || !node.scoped_id.text[0])
            continue;
        if (!gn_append((void *)nodes, count, 1, sizeof node, error))
            return false;
        (*nodes)[*count - 1] = node;
    }
    return true;
}

/* A binary string follows its length, and holds an object's name before its class. */
static void parse_binary_shape(const char *start, const char *mark, const char *percent, const char *end,
                               gn_fbx_shape *shape) {
    static const size_t CLASS_LENGTH = sizeof "\0\1SubDeformer" - 1;
    for (size_t length = 0; length < 1024 && mark - start >= (ptrdiff_t)(length + 5) && !shape->name;
         length++) {
        uint32_t stated;
        memcpy(&stated, mark - length - sizeof stated, sizeof stated);
        if (stated == length + CLASS_LENGTH)
            shape->name = mark - length, shape->name_length = length;
    }
    double value = 0;
    if (percent && end - percent > (ptrdiff_t)sizeof value && *percent == 'D')
        memcpy(&value, percent + 1, sizeof value);
    shape->weight = (float)(value / 100);
}

static void parse_text_shape(const char *name, const char *percent, gn_fbx_shape *shape) {
    char copy[64] = "", *cursor = copy;
    double value = 0;
    if (percent && *percent == ':')
        memcpy(copy, percent + 1, gn_min((int)strcspn(percent + 1, "\r\n"), sizeof copy - 1));
    gn_take_number(&cursor, &value);
    *shape = (gn_fbx_shape){.name = name, .name_length = strcspn(name, "\""), .weight = (float)(value / 100)};
}

bool gn_fbx_list_shapes(const gn_bytes *content, gn_fbx_shape **shapes, int *count, gn_error *error) {
    static const char BINARY[] = "\0\1SubDeformerS\x11\0\0\0BlendShapeChannel",
                      TEXT[] = "\"SubDeformer::", KEY[] = "DeformPercent";
    const bool is_binary = strncmp(content->data, "Kaydara", 7) == 0;
    const char *mark = is_binary ? BINARY : TEXT, *end = content->data + content->size;
    const size_t length = is_binary ? sizeof BINARY - 1 : sizeof TEXT - 1;
    for (const char *at = memmem(content->data, content->size, mark, length), *next; at; at = next) {
        const char *after = at + length;
        next = memmem(after, (size_t)(end - after), mark, length);
        if (!is_binary && !memmem(after, strcspn(after, "{\n"), "BlendShapeChannel", 17))
            continue;
        /* The key also names an animated property, which comes first and is not followed by a value. */
        const char *percent = after, *last = next ? next : end;
        while ((percent = memmem(percent, (size_t)(last - percent), KEY, sizeof KEY - 1)) &&
               *(percent += sizeof KEY - 1) != (is_binary ? 'D' : ':'))
            ;
        gn_fbx_shape *shape = gn_append((void *)shapes, count, 1, sizeof *shape, error);
        if (!shape)
            return false;
        if (is_binary)
            parse_binary_shape(content->data, at, percent, end, shape);
        else
            parse_text_shape(after, percent, shape);
    }
    return true;
}

/* Assimp names a shape by its channel, by its geometry, or by both with a dot between them. */
static bool is_called(const gn_fbx_shape *shape, const char *name) {
    const size_t length = strlen(name), own = shape->name_length;
    if (!shape->name)
        return false;
    if (own > length)
        return shape->name[own - length - 1] == '.' && memcmp(shape->name + own - length, name, length) == 0;
    return memcmp(shape->name, name, own) == 0 &&
           (!name[own] || (name[own] == '.' && (name[own + 1] < '0' || name[own + 1] > '9')));
}

float gn_fbx_take_weight(gn_fbx_shape *shapes, int count, const char *name) {
    float weight = 0;
    for (int i = 0; i < count; i++) {
        if (!is_called(&shapes[i], name))
            continue;
        weight = isfinite(shapes[i].weight) ? shapes[i].weight : 0;
        if (!shapes[i].is_taken) {
            shapes[i].is_taken = true;
            break;
        }
    }
    return weight;
}
