/* Draws the controls for finishing a clip. */
#pragma once

#include "session/ui/app/app.h"

void gn_clip_tab_draw(gn_app *app);

/* The bar lies under the picture. Its height is in window coordinates, before the scale is applied. */
#define GN_CLIP_BAR_HEIGHT 44.0f
void gn_clip_bar_draw(gn_app *app);

/* Draws the progress of an export, if there is one. */
void gn_export_dialog_draw(gn_app *app);
