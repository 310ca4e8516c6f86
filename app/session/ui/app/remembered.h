/* Ties the window's settings to the preferences. The command line wins over what is remembered, and only what
 * the user changes in the window is stored, apart from the kit. */
#pragma once

#include "session/ui/app/app.h"

/* Gives the app's job the last kit and camera, where it names none. Call it before creating the runner. */
void gn_app_recall_input(gn_app *app);

/* Restores each setting when it first applies, and stores those that have changed since. Call it for every
 * frame. */
void gn_app_keep_settings(gn_app *app);
