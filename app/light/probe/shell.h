#pragma once

#include "light/probe/funnel.h"

/* Adds the outer surface of the shell, from the probe's centre: a ball, less the funnels. */
bool gn_mesh_add_shell(gn_mesh *mesh, const gn_kit *kit, const gn_funnel *funnels, uint32_t material,
                       gn_error *error);
