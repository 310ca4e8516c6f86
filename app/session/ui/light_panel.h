/* Draws the panel's section on the light: a live preview, the strongest lamps, and advice. Use it on the main
 * thread. */
#pragma once

#include "session/ui/app.h"

void gn_light_panel_draw(gn_app *app);
