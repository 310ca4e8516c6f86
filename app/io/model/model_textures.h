/* Reads a model's textures, each once. A name is Assimp's, or for glTF 2 the number of an image. One that
 * cannot be read is told to the listener and left out. */
#pragma once

#include "io/model/model_import.h"

/* Sets the material's `texture`. */
bool gn_import_colour_texture(gn_import *import, const char *name, gn_mesh *mesh, gn_material *material,
                              gn_error *error);

/* Sets the `number` of any other. */
bool gn_import_other_texture(gn_import *import, const char *name, bool is_srgb, gn_mesh *mesh,
                             gn_texture_use *use, gn_error *error);
