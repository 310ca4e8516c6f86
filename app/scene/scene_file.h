/* Reads and writes scenes as JSON (docs/formats.md). Paths in a scene file are relative to that file. */
#pragma once

#include "scene/scene.h"

/* Returns whether the path has a scene file's extension. */
bool gn_is_scene_name(const char *path);

/* Adds all of the file's objects to the scene, or none on failure. Warns the listener of unknown keys. */
bool gn_scene_read(const char *path, gn_listener listener, gn_scene *scene, gn_error *error);

/* Writes the scene, and replaces any existing file atomically. */
bool gn_scene_write(const char *path, const gn_scene *scene, gn_error *error);
