/* Reads, checks and writes the project's JSON formats, with cJSON. Threads may use separate trees. */
#pragma once

#include <cJSON.h>

#include "io/file.h"

/* Reads a file of up to 4 MB that holds an object whose "version", 1 if absent, is at most `newest_version`.
 * Returns NULL on failure. The caller frees the result with cJSON_Delete. */
cJSON *gn_json_read(const char *path, int newest_version, gn_error *error);

/* Writes indented JSON atomically. */
bool gn_json_write(const char *path, const cJSON *root, gn_error *error);

/* Returns an object's field, or NULL if it is absent or null. `object` may be NULL. */
const cJSON *gn_json_field(const cJSON *object, const char *key);

typedef struct {
    float min, max; /* Inclusive limits of each number. */
    bool optional;  /* Whether the field may be absent, which leaves the values as they are. */
} gn_json_range;

/* Reads a field: a number if `count` is 1, and otherwise a list of `count` numbers. Fails with a message that
 * names the key and the range. */
bool gn_json_numbers(const cJSON *object, const char *key, int count, gn_json_range range, float *values,
                     gn_error *error);

/* Works like gn_json_numbers on an item, which is NULL if absent. Messages call the item `name`. */
bool gn_json_item_numbers(const cJSON *item, const char *name, int count, gn_json_range range, float *values,
                          gn_error *error);

/* Returns the object's first key that is not in the NULL-terminated list `known`, or NULL if all are. */
const char *gn_json_unknown_key(const cJSON *object, const char *const *known);

/* Returns a new number if `count` is 1, and otherwise a new list, which the caller owns. Each value has the
 * fewest digits that read back as the same float. */
cJSON *gn_json_from_floats(const float *values, int count);
