/* Reads and writes baked models (docs/formats.md). A failed read leaves the model empty. Thread-safe. */
#pragma once

#include "scene/model/model.h"

#define GN_BAKED_ENDING ".gnb"

/* Returns whether the file starts with a baked model's signature, whatever its name. */
bool gn_is_baked_file(const char *path);

/* Writes a model, and replaces any existing file atomically. Fails for a block model. */
bool gn_model_write(const char *path, const gn_model *model, gn_error *error);

bool gn_model_read(const char *path, gn_model *model, gn_error *error);

/* Reads as gn_model_read does, but leaves the coefficients in a mapping of the file, which the model owns.
 * The caution at gn_file_map applies. */
bool gn_model_map(const char *path, gn_model *model, gn_error *error);
