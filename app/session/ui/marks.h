/* Draws the marks that belong to things in the picture: the selection with its handles, objects that are not
 * ready, the next block, the probe and the lamps. */
#pragma once

#include "session/ui/app/app.h"

void gn_marks_draw(gn_app *app);
