/* Draws hints, markers and help over the picture. They show in the window, and never in a recording. Use it
 * on the main thread. */
#pragma once

#include "session/ui/app.h"

void gn_overlay_draw(gn_app *app);
