/* The reader of each format. It turns an import's content into its mesh, and its messages leave the file's
 * name to the caller. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

bool gn_read_gltf(gn_import *import, gn_error *error);
bool gn_read_obj(gn_import *import, gn_error *error);
bool gn_read_ply(gn_import *import, gn_error *error);
bool gn_read_stl(gn_import *import, gn_error *error);

/* Reads FBX, DAE, 3MF and glTF 1. */
bool gn_read_with_assimp(gn_import *import, gn_error *error);

/* These do the work of gn_mesh_list_companions, with an import that has no mesh. */
void gn_list_gltf(gn_import *import, gn_path_visitor visitor);
void gn_list_obj(gn_import *import, gn_path_visitor visitor);
void gn_list_ply(gn_import *import, gn_path_visitor visitor);
void gn_list_with_assimp(gn_import *import, gn_path_visitor visitor);
