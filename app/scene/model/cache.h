/* Any model file as a baked model: read as it is, found in the cache, or baked and put there. */
#pragma once

#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* The cache goes by content, so a moved file is not baked again and an edited texture is. Trouble
 * with the cache is told to the listener, and costs only time. A baked file is used as it is, unless voxels
 * are asked for. */
bool gn_model_load(const char *path, gn_up_axis up, const gn_bake_options *asked, gn_listener listener,
                   gn_model *model, gn_error *error);
