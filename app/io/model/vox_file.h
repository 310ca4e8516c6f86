/* Reads MagicaVoxel's files, versions 150 and 200. */
#pragma once

#include "core/geometry/voxels.h"

bool gn_is_vox_name(const char *path);

/* All that is not hidden, where the scene graph puts it in the first frame. Cells count from 0, and the
 * origin is under the middle. The format has no unit, so the model is made 90 mm long. */
bool gn_vox_read(const char *path, gn_voxels *voxels, gn_error *error);
