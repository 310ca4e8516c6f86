/* Gives an asset what close-ups need and the bake does not: finer meshes, which borrow the baked mesh's
 * lightmap, and the textures at their full size. Thread-safe. */
#pragma once

#include "core/threads.h"
#include "scene/model/asset.h"
#include "scene/transfer/atlas.h"

/* A mesh with more triangles than this has several in each pixel of any frame, so it is simplified. */
enum { GN_MAX_FINE_TRIANGLES = 1000000 };

/* `source` is the mesh that gn_asset_of_mesh was given, which this takes apart. The caller still frees it.
 * The atlas is that of the asset's mesh. */
bool gn_asset_add_detail(gn_asset *asset, gn_mesh *source, const gn_atlas *atlas, gn_progress progress,
                         gn_error *error);
