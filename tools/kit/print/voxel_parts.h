/* Models the hollow, press-fit cubes of a voxel probe (Calian's thesis, section 3.5.1). The threading rule of
 * solid.h applies. */
#pragma once

#include "kit/print/parts.h"

/* Adds the cubes and the two assembled files. Fails if the cubes are too small for their walls or the
 * post. */
bool gn_parts_add_voxel_probe(gn_parts *parts, gn_error *error);
