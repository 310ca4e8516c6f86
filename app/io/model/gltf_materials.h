/* From glTF 2's materials to ours. */
#pragma once

#include "io/model/model_import.h"

/* Adds one material for each of the scene's, in order, and tells the listener of all that is
 * not supported. */
bool gn_import_gltf_materials(gn_import *import, gn_mesh *mesh, gn_error *error);
