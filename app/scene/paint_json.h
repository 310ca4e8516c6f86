/* An object's "material" in a scene file (docs/formats.md). */
#pragma once

#include "io/json.h"
#include "scene/scene.h"

/* `item` may be NULL. A file's name is relative to the scene's `path`. */
bool gn_paint_from_json(const char *path, const cJSON *item, gn_listener listener, gn_object *object,
                        gn_error *error);

/* Adds the key to an object's JSON, unless it has no paint. */
bool gn_paint_add_to_json(const char *path, const gn_object *object, cJSON *parent, gn_error *error);

/* Parses "#rrggbb" as 0xrrggbb. `text` may be NULL. */
bool gn_parse_hex_colour(const char *text, uint32_t *colour);
