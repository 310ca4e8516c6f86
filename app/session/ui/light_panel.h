/* The panel's section on the room's light: a live picture of it, its lamps, and what would help the solver.
 */
#pragma once

#include "session/ui/app.h"

void gn_light_panel_draw(gn_app *app);
