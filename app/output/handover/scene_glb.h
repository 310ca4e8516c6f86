/* Writes a completed record's objects, camera and real occluder as glTF, in metres and in glTF's axes.
 * Blender turns those back into the board's. */
#pragma once

#include "output/handover/record.h"

/* Writes the objects and the camera. It tidies the cast's meshes. The listener hears what had to be
 * approximated. */
bool gn_scene_glb_write(const char *path, gn_record *record, gn_listener listener, gn_error *error);

bool gn_occluder_glb_write(const char *path, const gn_record *record, gn_error *error);
