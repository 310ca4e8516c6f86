/* Chooses a look and its focus, from the panel or by a key. Use it on the main thread. */
#pragma once

#include "session/ui/app.h"

void gn_look_panel_draw(gn_app *app);

/* Loads a look by name or path. A failure goes to the listener. */
void gn_app_load_look(gn_app *app, const char *name);

/* Loads the scene's look, if a scene that was opened has brought another. */
void gn_app_follow_scene_look(gn_app *app);

/* Goes to the next look in the cycle: none, the shipped looks, and then the user's own file. */
void gn_app_next_look(gn_app *app);
