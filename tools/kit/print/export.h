/* Checks that a kit can be printed, and writes every file that a person needs to make it. Call these
 * functions from one thread at a time. */
#pragma once

#include "core/rescue.h"
#include "kit/guide/guide.h"

#define GN_KIT_DESCRIPTION "kit.json" /* The name of the description in a kit's folder. */
#define GN_USUAL_NOZZLE_MM 0.4f

/* Fails, with the cause and the remedy, if the design is too fine for a printer with this nozzle. */
bool gn_kit_check_printable(const gn_kit *kit, float nozzle_mm, gn_error *error);

/* Writes the folder that docs/kit.md describes, and tells the listener what to print. Nothing is written
 * unless every part can be modelled. The order's source is never replaced, and if it is the folder's own
 * description, it stays as it is. The rescue, which may be NULL, cannot leave a mixture of two kits' files.
 */
bool gn_kit_export(const gn_kit_order *order, const char *folder, gn_rescue *rescue, gn_listener listener,
                   gn_error *error);
