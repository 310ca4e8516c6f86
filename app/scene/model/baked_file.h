/* The file that holds a baked model (docs/formats.md). */
#pragma once

#include "scene/model/model.h"

#define GN_BAKED_ENDING ".gnb"

/* Goes by the content, so the file may have any name. */
bool gn_is_baked_file(const char *path);

/* Atomic. */
bool gn_model_write(const char *path, const gn_model *model, gn_error *error);

bool gn_model_read(const char *path, gn_model *model, gn_error *error);

/* The same, but its transfer stays in the file, as gn_file_map has it. */
bool gn_model_map(const char *path, gn_model *model, gn_error *error);
