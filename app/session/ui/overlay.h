/* What shows over the picture in the window, and never in a recording: hints, marks and help. */
#pragma once

#include "session/ui/app.h"

void gn_overlay_draw(gn_app *app);
