/* Opens, saves and exports files, and asks the user where that is needed. */
#pragma once

#include "session/ui/app/app.h"

typedef enum {
    GN_FILE_MODEL,
    GN_FILE_SCENE,
    GN_FILE_FOOTAGE,
    GN_FILE_KIT,
    GN_FILE_LENS,
    GN_FILE_LOOK,
    GN_FILE_MATERIAL,
    GN_FILE_UNKNOWN
} gn_file_role;

/* Tells what a file is for, by its name alone. */
gn_file_role gn_file_role_of(const char *path);

/* Opens a file by what it holds. `pointer` is where it was dropped, or NULL. */
void gn_app_open(gn_app *app, const char *path, const gn_ray *pointer);

/* Lets the user choose such a file, and opens it. */
void gn_app_choose_and_open(gn_app *app, gn_file_role role);

/* Lets the user choose a folder, and calls `action` with it. The title must be static. */
void gn_app_choose_folder(gn_app *app, const char *title, gn_path_action *action);

/* Asks for a name if the scene has none. */
void gn_app_save(gn_app *app);
void gn_app_save_as(gn_app *app);

/* These first ask about unsaved work. A second request to quit answers that it is to be given up. */
void gn_app_new_scene(gn_app *app);
void gn_app_quit(gn_app *app);

/* Lets the user choose where a video, the passes or the Blender export goes, and starts the export. */
void gn_app_export(gn_app *app, gn_sink_kind kind);

/* From the first call to the second, a rescue keeps the unsaved work and the settings. The second keeps them
 * itself, and closes the recovery. Call both without the runner's lock. */
void gn_app_begin_editing(gn_app *app);
void gn_app_end_editing(gn_app *app);

/* Lists the widgets of any question about a file that is open. */
void gn_app_draw_questions(gn_app *app);
