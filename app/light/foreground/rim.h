/* Extends things over their rims. At a grazing angle, skin and plastic mirror the desk, so a thing's colour
 * may fade into the desk's as a penumbra does, and the labels then stop short. A band of change that hugs a
 * thing and is only a few cells wide is that thing's own, since a shadow would be wider. The function keeps
 * no state. */
#pragma once

#include "light/foreground/changes.h"

void gn_add_rims(gn_foreground *foreground, const gn_changes *changes, gn_cell_flags scratch);
