/* Reads and writes an object's "material" in a scene file (docs/formats.md). Thread-safe. */
#pragma once

#include "io/json.h"
#include "scene/scene.h"

/* Sets an object's paint from the value of "material", and does nothing if `item` is NULL. File names are
 * relative to the scene file at `path`. */
bool gn_paint_from_json(const char *path, const cJSON *item, gn_listener listener, gn_object *object,
                        gn_error *error);

/* Adds "material" to an object's JSON, unless the object has no paint. */
bool gn_paint_add_to_json(const char *path, const gn_object *object, cJSON *parent, gn_error *error);

/* Parses "#rrggbb" as 0xrrggbb. `text` may be NULL. */
bool gn_parse_hex_colour(const char *text, uint32_t *colour);
