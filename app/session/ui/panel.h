/* The controls beside the picture. */
#pragma once

#include "session/ui/app.h"

void gn_panel_draw(gn_app *app);
