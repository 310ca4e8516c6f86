/* Checks that a kit can be printed, and writes every file that a person needs to make it. Call these
 * functions from one thread at a time. */
#pragma once

#include "kit/guide/guide.h"

#define GN_USUAL_NOZZLE_MM 0.4f

/* Fails, with the cause and the remedy, if the design is too fine for a printer with this nozzle. */
bool gn_kit_check_printable(const gn_kit *kit, float nozzle_mm, gn_error *error);

/* Writes the folder that docs/kit.md describes, and tells the listener what to print. Nothing is written
 * unless every part can be modelled. */
bool gn_kit_export(const gn_kit_order *order, const char *folder, gn_listener listener, gn_error *error);
