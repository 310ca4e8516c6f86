/* Saves a model's textures as a look filters them. Any thread may export. */
#pragma once

#include "core/geometry/mesh.h"
#include "scene/look/look.h"

/* Writes each texture at full size as FOLDER/NAME-CHANNEL-N.png, and creates the folder. NAME is `name`
 * without its ending, and N counts the mesh's textures from 1. `count` gets the number of files written.
 * Fails if the mesh has no colour, normal or occlusion texture. */
bool gn_look_export(const gn_look *look, const gn_mesh *mesh, const char *folder, const char *name,
                    gn_progress progress, int *count, gn_error *error);

/* Writes the path that gn_look_export gives to a texture, with this text in the place of its number. */
bool gn_look_export_path(const char *folder, const char *name, gn_channel channel, const char *number,
                         gn_path *path, gn_error *error);
