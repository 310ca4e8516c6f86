/* Scenes as JSON (docs/formats.md). Model paths in the file are relative to it. */
#pragma once

#include "scene/scene.h"

bool gn_is_scene_name(const char *path);

/* Adds the file's objects to the scene: all of them, or none. Tells of keys that it does not know. */
bool gn_scene_read(const char *path, gn_listener listener, gn_scene *scene, gn_error *error);

/* Atomic. */
bool gn_scene_write(const char *path, const gn_scene *scene, gn_error *error);
