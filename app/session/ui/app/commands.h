/* The commands that both keys and buttons give. The listener hears how each went. */
#pragma once

#include "session/ui/app/app.h"

/* These write to a new file that is named after the time. */
void gn_app_toggle_recording(gn_app *app);
void gn_app_snapshot(gn_app *app);
void gn_app_save_light(gn_app *app);

/* Starts typing a name for the selected object. */
void gn_app_rename(gn_app *app);

void gn_app_toggle_virtual_camera(gn_app *app);
void gn_app_toggle_clean_window(gn_app *app);

/* A clip that has ended starts again. */
void gn_app_toggle_pause(gn_app *app);
void gn_app_seek(gn_app *app, double time_s);
void gn_app_step(gn_app *app, int frames); /* This also pauses. */

/* While another input is on its way, the report tells of the last one, and then of none. */
bool gn_app_is_changing_input(const gn_app *app);

/* Returns the input that is open, or that is about to be. */
gn_input_choice gn_app_input(const gn_app *app);
void gn_app_change_input(gn_app *app, const gn_input_choice *input);

/* Each changes one part of that. Another source also loses the lens file and the mirroring of the last. */
gn_path_action gn_app_use_source, gn_app_use_kit, gn_app_use_lens;
