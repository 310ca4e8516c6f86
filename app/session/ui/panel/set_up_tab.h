/* Draws the tab for the kit, the camera, the light, and the advanced settings. */
#pragma once

#include "session/ui/app/app.h"

void gn_set_up_tab_draw(gn_app *app);
