/* Draws what lies over the picture, and is never recorded: the selection with its handles, marks, hints,
 * messages and help. */
#pragma once

#include "session/ui/app/app.h"

void gn_overlay_draw(gn_app *app);
