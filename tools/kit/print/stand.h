/* The stand, and the two keys that square the probe to the sheet. A D-shaped peg fits the probe one way.
 * Three windows in the base show only black when they lie over the sheet's marks, and white paper otherwise.
 */
#pragma once

#include "kit/print/parts.h"

enum { GN_STAND_WINDOWS = 3 };

/* In the board frame; only x and y count. */
gn_box gn_stand_window(const gn_kit *kit, int index);

float gn_peg_length_mm(const gn_kit *kit);

/* What to cut from the white part that the post meets, if it meets it at this height. */
gn_solid gn_stand_socket(gn_shop *shop, const gn_kit *kit, float seat_mm);

/* As it looks in place, from the probe's centre: without the peg and the windows. */
gn_solid gn_stand_as_seen(gn_shop *shop, const gn_kit *kit);

bool gn_parts_add_stand(gn_parts *parts, gn_error *error);
