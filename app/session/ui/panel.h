/* Draws the panel of controls beside the picture. Use it on the main thread. */
#pragma once

#include "session/ui/app.h"

void gn_panel_draw(gn_app *app);
