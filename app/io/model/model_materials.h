/* From a file's materials to ours. */
#pragma once

#include "io/model/model_import.h"

/* Adds one material for each of the scene's, in order, with their textures. */
bool gn_import_materials(gn_import *import, gn_mesh *mesh, gn_error *error);

/* Whether Assimp made the material up, because the file had none. Ours is then white. */
bool gn_import_material_is_default(const gn_import *import, unsigned material);
