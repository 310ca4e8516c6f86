/* Draws the panel's sections on the light. Use them on the main thread. */
#pragma once

#include "session/ui/app/app.h"

/* Shows a live preview, the strongest lamps, and advice. */
void gn_light_panel_draw(gn_app *app);

void gn_advanced_light_controls(gn_app *app);
