/* Loads any model file as a baked model, through the cache of bakes on disk. */
#pragma once

#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* A model that was not in the cache, and that gn_model_finish has yet to bake. */
typedef struct {
    gn_draft draft; /* It is empty if there is nothing to bake. */
    gn_cache_key key;
} gn_pending_model;

/* Reads a baked file directly, unless voxels are asked for. Any other model comes from the cache, and if it
 * is not there, `model` is left empty and `pending` gets its draft. The cache is keyed by content, so moving
 * a file causes no new bake and editing a texture does. The caller frees the draft, even on failure. */
bool gn_model_open(const char *path, gn_up_axis up, const gn_bake_options *asked, gn_listener listener,
                   gn_model *model, gn_pending_model *pending, gn_error *error);

/* Bakes a draft with the same options, and stores the result in the cache. A problem with the cache is only a
 * warning to the listener. */
bool gn_model_finish(const char *path, gn_pending_model *pending, const gn_bake_options *asked,
                     gn_listener listener, gn_model *model, gn_error *error);
