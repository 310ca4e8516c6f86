/* Brings files into an editor's scene, and saves the scene. Use it on the editor's thread. */
#pragma once

#include "session/ui/edit/editor.h"

/* Returns whether a path or a built-in name is that of a model which can be added. */
bool gn_is_addable_model(const char *name);

/* Starts reading a model, which gn_editor_receive then adds. It lands on whatever is under the pointer, or
 * beside the sheet if `pointer` is NULL or misses the desk. It keeps its true size if its file has units and
 * it fits a desk. */
void gn_editor_add(gn_editor *editor, const char *name, const gn_ray *pointer);

/* Starts reading a material, which gn_editor_receive then puts on the object under the pointer, or else on
 * the selected object or part. */
void gn_editor_paint_from(gn_editor *editor, const char *path, const gn_ray *pointer);

/* Completes the arrivals whose files have been read. Call it often. */
void gn_editor_receive(gn_editor *editor);

/* Replaces the scene with a file's, or with an empty one if `path` is NULL, in a step that can be undone. A
 * failure changes nothing. */
bool gn_editor_load(gn_editor *editor, const char *path);

bool gn_editor_save(gn_editor *editor, const char *path);
