/* The keys that hold the shell's halves together. Pegs would keep one half from lying flat, and a wall is too
 * thin for a socket. So each key is a loose bow tie, as thick as a wall, that is pressed into a window across
 * the cut. */
#pragma once

#include "kit/print/parts.h"
#include "light/probe/funnel.h"

enum { GN_MAX_KEYS = 4 };

typedef struct {
    int count;                     /* 0 if the walls have no room for two */
    gn_solid windows[GN_MAX_KEYS]; /* from the probe's centre */
    gn_solid key;                  /* flat in x and y */
} gn_keys;

gn_keys gn_keys_for(gn_shop *shop, const gn_kit *kit, const gn_funnel *funnels);
