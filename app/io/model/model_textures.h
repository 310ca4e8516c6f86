/* Reads a model's textures into its mesh, each once. A texture's name is Assimp's, or for glTF 2 the index of
 * an image. An unreadable texture is left out, with a warning to the listener. Use an import from one thread
 * at a time. */
#pragma once

#include "io/model/model_import.h"

/* Reads a colour texture, and sets material->texture. Fails beyond GN_MAX_TEXTURES colour textures. */
bool gn_import_colour_texture(gn_import *import, const char *name, gn_mesh *mesh, gn_material *material,
                              gn_error *error);

/* Reads any other kind of texture, and sets use->number. Those beyond GN_MAX_TEXTURES are left out, with a
 * warning. */
bool gn_import_other_texture(gn_import *import, const char *name, bool is_srgb, gn_mesh *mesh,
                             gn_texture_use *use, gn_error *error);
