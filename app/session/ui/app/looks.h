/* Chooses the scene's look, and exports its textures. Failures go to the listener. */
#pragma once

#include "session/ui/app/app.h"

/* The looks to choose from are "none", the shipped ones, and then the user's own file if there is one. */
typedef struct {
    const char *names[16];
    int count, chosen;
} gn_look_choices;

gn_look_choices gn_app_looks(gn_app *app);

/* Loads a look by name or path. */
gn_path_action gn_app_load_look;

/* Loads the scene's look, if opening a scene or undoing a step has brought another. */
void gn_app_follow_scene_look(gn_app *app);

void gn_app_next_look(gn_app *app);

/* Writes the selected object's textures, as the look filters them, to a new folder. */
void gn_app_export_textures(gn_app *app);
