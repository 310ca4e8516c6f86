/* From Assimp's tree of nodes and meshes to one mesh. */
#pragma once

#include "io/model/model_materials.h"

/* Adds every triangle that has an area, in the file's own units and axes, in the rest pose. */
bool gn_import_geometry(const gn_import *import, gn_mesh *mesh, gn_error *error);
