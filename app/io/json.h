/* Our JSON formats, on cJSON: reading with limits, checking fields, and writing. */
#pragma once

#include <cJSON.h>

#include "io/file.h"

/* Reads a file of up to 4 MB that holds an object whose "version", 1 if absent, is at most
 * `newest_version`. Release it with cJSON_Delete. */
cJSON *gn_json_read(const char *path, int newest_version, gn_error *error);

bool gn_json_write(const char *path, const cJSON *root, gn_error *error);

/* The field, or NULL if it is absent or null. */
const cJSON *gn_json_field(const cJSON *object, const char *key);

typedef struct {
    float min, max;
    bool optional; /* an absent field then leaves the value as it is */
} gn_json_range;

/* Reads a field: a number if `count` is 1, else a list of `count` numbers. */
bool gn_json_numbers(const cJSON *object, const char *key, int count, gn_json_range range, float *values,
                     gn_error *error);

/* The same for an item in hand, called `name` in the message. */
bool gn_json_item_numbers(const cJSON *item, const char *name, int count, gn_json_range range, float *values,
                          gn_error *error);

/* The first key that is not in the NULL-terminated list, or NULL. */
const char *gn_json_unknown_key(const cJSON *object, const char *const *known);

/* A number, or a list if `count` is above 1, each with the fewest digits that read back the same. */
cJSON *gn_json_from_floats(const float *values, int count);
