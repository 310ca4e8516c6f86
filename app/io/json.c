#include "io/json.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/text.h"

static int line_of(const char *text, const char *position) {
    int line = 1;
    for (; position && text < position; text++)
        line += *text == '\n';
    return line;
}

static bool check_root(const cJSON *root, int newest_version, gn_error *error) {
    if (!cJSON_IsObject(root))
        return gn_fail(error, "must hold a JSON object, in braces");
    float version = 1;
    if (!gn_json_numbers(root, "version", 1, (gn_json_range){.min = 1, .max = 1e6f, .optional = true},
                         &version, error))
        return false;
    return version <= (float)newest_version ||
           gn_fail(error, "has format version %g, and this Gnomon reads up to %d; update Gnomon", version,
                   newest_version);
}

/* Returns the first invalid escape, as in "models\umbrella.obj", or NULL. cJSON would silently end the string
 * there. */
static const char *find_bad_escape(const char *text) {
    for (const char *at = text; (at = strchr(at, '\\')) && at[1]; at += 2)
        if (!strchr("\"\\/bfnrtu", at[1]) || (at[1] == 'u' && (strspn(at + 2, "0123456789abcdefABCDEF") < 4 ||
                                                               strncmp(at + 2, "0000", 4) == 0)))
            return at;
    return NULL;
}

cJSON *gn_json_read(const char *path, int newest_version, gn_error *error) {
    gn_bytes text;
    if (!gn_text_read(path, GN_MEGABYTES(4), &text, error))
        return NULL;
    const char *end = NULL, *escape = find_bad_escape(text.data);
    cJSON *root = escape ? NULL : cJSON_ParseWithOpts(text.data, &end, true);
    if (escape) {
        gn_error_set(error, "%s:%d: not valid JSON; write each backslash twice, or use / in paths", path,
                     line_of(text.data, escape));
    } else if (!root) {
        gn_error_set(error, "%s:%d: %s", path, line_of(text.data, end),
                     text.size ? "not valid JSON, or nested over 1000 deep; check the commas, quotes and "
                                 "brackets, and remove comments"
                               : "the file is empty");
    } else if (!check_root(root, newest_version, error)) {
        gn_error_prefix(error, path);
        cJSON_Delete(root);
        root = NULL;
    }
    free(text.data);
    return root;
}

bool gn_json_write(const char *path, const cJSON *root, gn_error *error) {
    char *text = cJSON_Print(root);
    if (!text)
        return gn_fail(error, "%s: out of memory", path);
    size_t length = strlen(text);
    text[length] = '\n';
    bool ok = gn_file_write(path, text, length + 1, error);
    cJSON_free(text);
    return ok;
}

const cJSON *gn_json_field(const cJSON *object, const char *key) {
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(item) ? NULL : item;
}

bool gn_json_numbers(const cJSON *object, const char *key, int count, gn_json_range range, float *values,
                     gn_error *error) {
    return gn_json_item_numbers(gn_json_field(object, key), key, count, range, values, error);
}

bool gn_json_item_numbers(const cJSON *item, const char *name, int count, gn_json_range range, float *values,
                          gn_error *error) {
    if (!item)
        return range.optional || gn_fail(error, "\"%s\" is missing", name);
    bool ok = count == 1 || (cJSON_IsArray(item) && cJSON_GetArraySize(item) == count);
    for (int i = 0; ok && i < count; i++) {
        const cJSON *number = count == 1 ? item : cJSON_GetArrayItem(item, i);
        ok = cJSON_IsNumber(number) && (float)number->valuedouble >= range.min &&
             (float)number->valuedouble <= range.max;
        if (ok)
            values[i] = (float)number->valuedouble;
    }
    if (ok)
        return true;
    if (count == 1)
        return gn_fail(error, "\"%s\" must be a number from %g to %g, without quotes", name, range.min,
                       range.max);
    return gn_fail(error, "\"%s\" must be a list of %d numbers from %g to %g, without quotes", name, count,
                   range.min, range.max);
}

const char *gn_json_unknown_key(const cJSON *object, const char *const *known) {
    for (const cJSON *item = object->child; item; item = item->next) {
        const char *const *key = known;
        while (*key && strcmp(*key, item->string) != 0)
            key++;
        if (!*key)
            return item->string;
    }
    return NULL;
}

static cJSON *from_float(float value) {
    char text[32];
    for (int digits = 6; digits <= 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtof(text, NULL) == value)
            break;
    }
    return cJSON_CreateNumber(strtod(text, NULL));
}

cJSON *gn_json_from_floats(const float *values, int count) {
    if (count == 1)
        return from_float(*values);
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; list && i < count; i++)
        cJSON_AddItemToArray(list, from_float(values[i]));
    return list;
}
