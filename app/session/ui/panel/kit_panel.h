/* Draws the panel's controls for the kit, which show only if the observation comes from one. Use them on the
 * main thread. */
#pragma once

#include "session/ui/app/app.h"

/* Lists each kernel face, with the light that it shows. */
void gn_kit_partition_list(const gn_app *app);

/* These alone may be drawn with no kit. They then keep their place, and are greyed. */
void gn_kit_scale_controls(const gn_kit_report *report, gn_observer_settings *settings);

void gn_kit_albedo_controls(const gn_kit_report *report, gn_observer_settings *settings);

/* Shows where the probe was found, or lets the user say where it stands. */
void gn_kit_alignment_controls(const gn_kit_report *report, gn_observer_settings *settings);
