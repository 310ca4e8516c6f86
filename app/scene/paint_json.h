/* Reads and writes the material of an object or a part in a scene file (docs/formats.md). Thread-safe. */
#pragma once

#include "io/json.h"
#include "scene/scene.h"

/* Reads a material, and gives GN_PAINT_NONE if `item` is NULL. File names are relative to the scene file at
 * `path`. */
bool gn_paint_from_json(const char *path, const cJSON *item, gn_listener listener, gn_named_paint *named,
                        gn_error *error);

/* Adds a material to a JSON object under this key, unless it is GN_PAINT_NONE. */
bool gn_paint_add_to_json(const char *path, const gn_named_paint *named, cJSON *parent, const char *key,
                          gn_error *error);

/* Parses "#rrggbb" as 0xrrggbb. `text` may be NULL. */
bool gn_parse_hex_colour(const char *text, uint32_t *colour);
