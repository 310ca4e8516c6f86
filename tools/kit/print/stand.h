/* Models the stand, with the two features that square the probe to the sheet. A D-shaped peg fits the probe
 * in only one way. Three windows in the base show only black when they lie over the sheet's marks, and white
 * paper otherwise. The threading rule of solid.h applies. */
#pragma once

#include "kit/print/parts.h"

enum { GN_STAND_WINDOWS = 3 };

/* Returns a window's outline in the board frame. Only x and y are meaningful. */
gn_box gn_stand_window(const gn_kit *kit, int index);

float gn_peg_length_mm(const gn_kit *kit);

/* Returns the socket to cut from the white part that sits on the post. `seat_mm` is the z of the post's top,
 * in that part's frame. */
gn_solid gn_stand_socket(gn_modeller *modeller, const gn_kit *kit, float seat_mm);

/* Returns the stand as it looks in use, without the peg and the windows. The origin is the probe's centre. */
gn_solid gn_stand_as_seen(gn_modeller *modeller, const gn_kit *kit);

bool gn_parts_add_stand(gn_parts *parts, gn_error *error);
