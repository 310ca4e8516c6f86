/* Flattens Assimp's tree of nodes and meshes into one mesh. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_materials.h"

/* Adds every triangle that has an area, in the file's own units and axes, in the rest pose. The materials
 * must already be imported. Fails beyond GN_MAX_MODEL_TRIANGLES, or for a position that is not finite. */
bool gn_import_geometry(const gn_import *import, gn_mesh *mesh, gn_error *error);
