/* Reads glTF, GLB, OBJ, PLY, STL and FBX files, with Assimp. */
#pragma once

#include "core/geometry/mesh.h"

enum { GN_MAX_MODEL_TRIANGLES = 5000000 };

/* Which of the file's axes points up. */
typedef enum { GN_UP_BY_FORMAT, GN_UP_Y, GN_UP_Z } gn_up_axis;

/* Parses "y" or "z". */
bool gn_up_axis_from_name(const char *name, gn_up_axis *up);

bool gn_is_mesh_name(const char *path);

/* The whole scene as one mesh in its rest pose, in millimetres with +Z up (docs/formats.md). A texture
 * that cannot be read, or a feature of glTF that is not supported, is told to the listener and left out. */
bool gn_mesh_read(const char *path, gn_up_axis up, gn_listener listener, gn_mesh *mesh, gn_error *error);
