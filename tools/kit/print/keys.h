/* Models the keys that hold the shell's halves together. Pegs would keep one half from lying flat, and a wall
 * is too thin for a socket. So each key is a loose bow tie, as thick as a wall, that is pressed into a window
 * across the cut. The threading rule of solid.h applies. */
#pragma once

#include "kit/print/parts.h"
#include "light/probe/funnel.h"

enum { GN_MAX_KEYS = 4 };

typedef struct {
    int count; /* Number of keys; 0 if the walls have no room for two. */
    /* Holes to cut from the shell, with the origin at the probe's centre. */
    gn_solid windows[GN_MAX_KEYS];
    /* The pose of the key in each window. Its X axis points away from the probe's centre. */
    gn_pose places[GN_MAX_KEYS];
    gn_solid key; /* One key, lying flat in the XY plane. */
} gn_keys;

gn_keys gn_keys_for(gn_modeller *modeller, const gn_kit *kit, const gn_funnel *funnels);
