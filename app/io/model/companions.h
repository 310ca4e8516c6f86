/* Finds and reads the files that a model names: its buffers, materials and textures. Thread-safe. */
#pragma once

#include "io/file.h"
#include "io/model/model_file.h"

#define GN_MAX_MODEL_FILE_SIZE GN_MEGABYTES(1024)

/* Finds a file that another names, even if the name has the wrong case, URL escapes, Windows-1252 letters, or
 * the folders of the machine that made the model. */
bool gn_companion_find(const char *naming_path, const char *name, gn_path *found);

/* Finds a file in the same way, and reads it. The caller frees the bytes. */
bool gn_companion_read(const char *naming_path, const char *name, gn_bytes *bytes, gn_error *error);

/* Finds a file in the same way, and visits it if it exists. */
void gn_companion_visit(const char *naming_path, const char *name, gn_path_visitor visitor);
