/* Loads any model file as a baked model, through the cache of bakes on disk. */
#pragma once

#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* Reads a baked file directly, unless voxels are asked for. Any other model comes from the cache, or is baked
 * and stored there. The cache is keyed by content, so moving a file causes no new bake and editing a texture
 * does. A problem with the cache is only a warning to the listener. */
bool gn_model_load(const char *path, gn_up_axis up, const gn_bake_options *asked, gn_listener listener,
                   gn_model *model, gn_error *error);
