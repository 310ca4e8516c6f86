/* Reads a model's textures, each once. A name is Assimp's, or for glTF 2 the number of an image. One that
 * cannot be read is told to the listener and left out. */
#pragma once

#include "io/model_import.h"

/* Sets the material's `texture`. */
bool gn_import_colour_texture(gn_import *import, const char *name, gn_mesh *mesh, gn_material *material,
                              gn_error *error);

/* Sets the `number` of one of the finish's textures. */
bool gn_import_finish_texture(gn_import *import, const char *name, gn_texture_role role, gn_mesh *mesh,
                              gn_finish *finish, gn_error *error);
