/* Reads glTF, GLB, OBJ, PLY, STL, FBX, DAE and 3MF files. Threads may read separate models. FBX, DAE, 3MF and
 * glTF 1 go through Assimp, which keeps one last error message for the whole process, so two reads of those
 * must not fail at once. */
#pragma once

#include "core/geometry/mesh.h"

enum { GN_MAX_MODEL_TRIANGLES = 5000000 };

/* Which of the file's axes points up. */
typedef enum { GN_UP_BY_FORMAT, GN_UP_Y, GN_UP_Z } gn_up_axis;

/* Parses "y" or "z", in either case. Returns false for any other name. */
bool gn_up_axis_from_name(const char *name, gn_up_axis *up);

bool gn_is_mesh_name(const char *path);

/* Reads the whole scene as one mesh in its rest pose, in millimetres with +Z up (docs/formats.md). An
 * unreadable texture or an unsupported feature is left out, with a warning to the listener. The
 * caller frees the mesh. Failure leaves it empty. */
bool gn_mesh_read(const char *path, gn_up_axis up, gn_listener listener, gn_mesh *mesh, gn_error *error);

/* Receives paths, each of which lasts only for the call. */
typedef struct {
    void (*visit)(void *context, const char *path);
    void *context;
} gn_path_visitor;

/* Visits every existing file that a model refers to, whether or not gn_mesh_read would use it, and some more
 * than once. It decodes no texture. Of a damaged model, it finds what it can. */
void gn_mesh_list_companions(const char *path, gn_path_visitor visitor);

/* Reads as gn_mesh_read does, with the materials of a glTF variant. An empty name gives the default ones.
 * Case counts only between names that differ in nothing else. An unknown name is refused. */
bool gn_mesh_read_variant(const char *path, gn_up_axis up, const char *variant, gn_listener listener,
                          gn_mesh *mesh, gn_error *error);
