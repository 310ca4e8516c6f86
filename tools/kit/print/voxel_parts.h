#pragma once

#include "kit/print/parts.h"

/* The hollow cubes of a voxel probe (Calian's thesis, section 3.5.1), and the two assembled files. */
bool gn_parts_add_voxel_probe(gn_parts *parts, gn_error *error);
