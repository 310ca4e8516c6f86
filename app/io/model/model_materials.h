/* Converts a model's materials, in any format, to gn_material. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

/* Adds one material for each of the scene's, in order, with its textures. Fails beyond GN_MAX_MATERIALS. */
bool gn_import_materials(gn_import *import, gn_mesh *mesh, gn_error *error);

/* Returns whether Assimp made a material up because the file had none. Such a material is imported as
 * white. */
bool gn_import_material_is_default(const gn_import *import, unsigned material);
