/* Reads MagicaVoxel's files, versions 150 and 200. Thread-safe. */
#pragma once

#include "core/geometry/voxels.h"

bool gn_is_vox_name(const char *path);

/* Reads every visible voxel, placed by the scene graph's first frame. Cells count from 0, and the origin is
 * the middle of the base. The format has no unit, so the longest side is made 90 mm. The caller frees the
 * voxels. Failure leaves them empty. */
bool gn_vox_read(const char *path, gn_voxels *voxels, gn_error *error);
