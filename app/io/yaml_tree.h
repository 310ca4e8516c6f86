/* Parses YAML with libyaml, and gives it the form of JSON. Threads may use separate trees. */
#pragma once

#include <cJSON.h>

#include "core/error.h"

enum { GN_MAX_YAML_DEPTH = 64 };

/* Parses the first document of a text, which may also be JSON. Tags are ignored. An unquoted scalar becomes
 * a number, a boolean or null if it reads as one, and an alias becomes the string "*". Returns NULL on
 * failure. The caller frees the result with cJSON_Delete. */
cJSON *gn_yaml_parse(const char *text, gn_error *error);
