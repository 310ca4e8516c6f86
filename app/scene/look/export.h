/* Saves a model's textures as a look makes them. */
#pragma once

#include "core/geometry/mesh.h"
#include "scene/look/look.h"

/* Writes FOLDER/NAME-CHANNEL-N.png for each, at full size, and creates the folder. N counts the mesh's
 * textures from 1. Fails if there are none. */
bool gn_look_export(const gn_look *look, const gn_mesh *mesh, const char *folder, const char *name,
                    gn_progress progress, int *count, gn_error *error);
