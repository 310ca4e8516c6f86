/* Everything that a person needs to make a kit. */
#pragma once

#include "light/probe/kit.h"

#define GN_USUAL_NOZZLE_MM 0.4f

/* Fails, with the cause and the remedy, if the design is too fine for a printer with this nozzle. */
bool gn_kit_check_printable(const gn_kit *kit, float nozzle_mm, gn_error *error);

/* Writes the folder of docs/kit.md, and tells the listener what to print. Nothing is written unless every
 * part can be modelled. */
bool gn_kit_export(const gn_kit *kit, const cJSON *description, const char *folder, gn_listener listener,
                   gn_error *error);
