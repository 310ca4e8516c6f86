/* The panel's choice of a look, and its focus. */
#pragma once

#include "session/ui/app.h"

void gn_look_panel_draw(gn_app *app);

/* Tells the listener if it cannot. */
void gn_app_load_look(gn_app *app, const char *name);

/* Steps through none and the shipped ones. */
void gn_app_next_look(gn_app *app);
