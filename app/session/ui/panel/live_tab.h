/* Draws the tab for presenting live: the camera, the microphone and the outputs. */
#pragma once

#include "session/ui/app/app.h"

void gn_live_tab_draw(gn_app *app);

void gn_camera_menu(gn_app *app);

/* Draws the button that lets the user take the kit out of the picture, if there is a kit. */
void gn_kit_away_button(gn_app *app);
