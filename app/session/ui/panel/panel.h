/* Draws the panel beside the picture: the commands that are always in view, and a tab for each job. */
#pragma once

#include "session/ui/app/app.h"

void gn_panel_draw(gn_app *app);
