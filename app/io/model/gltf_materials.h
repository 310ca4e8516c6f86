/* Converts glTF 2's materials to gn_material. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

/* Adds one material for each of the scene's, in order, and tells the listener of every feature that is not
 * supported. */
bool gn_import_gltf_materials(gn_import *import, gn_mesh *mesh, gn_error *error);
