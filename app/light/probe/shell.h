/* Builds the black shell of a partition probe. It keeps no state, so any thread may call it. */
#pragma once

#include "light/probe/funnel.h"

/* Adds the shell's outer surface to a mesh, in millimetres from the probe's centre. The shell is a ball with
 * the funnels of gn_funnels_of cut out. Fails if the mesh cannot grow. */
bool gn_mesh_add_shell(gn_mesh *mesh, const gn_kit *kit, const gn_funnel *funnels, uint32_t material,
                       gn_error *error);
