/* Draws the tab for reviewing a product: the list of objects, and the selection's size, place, materials and
 * motion. */
#pragma once

#include "session/ui/app/app.h"

void gn_objects_tab_draw(gn_app *app);
