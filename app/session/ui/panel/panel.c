#include "session/ui/panel/panel.h"

#include <stdio.h>
#include <string.h>

#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"
#include "session/ui/panel/clip_tab.h"
#include "session/ui/panel/guide.h"
#include "session/ui/panel/live_tab.h"
#include "session/ui/panel/objects_tab.h"
#include "session/ui/panel/set_up_tab.h"

static const gn_colour RECORDING = 0xb83a3affu;

/* Lists either the recent models, or the other recent files. */
static void recent_commands(gn_app *app, bool of_models) {
    const char *path = NULL;
    bool has_heading = false;
    for (int i = 0; (path = gn_recent_file(&app->preferences, i)); i++) {
        if ((gn_file_role_of(path) == GN_FILE_MODEL) != of_models)
            continue;
        if (!has_heading)
            gn_ui_heading("Recent");
        has_heading = true;
        const bool is_chosen = gn_ui_command(gn_path_name(path), NULL);
        gn_ui_tip(path);
        if (is_chosen) {
            gn_app_open(app, path, NULL);
            return;
        }
    }
}

static void add_menu(gn_app *app) {
    if (gn_ui_command("A model from a file\u2026", "A"))
        gn_app_choose_and_open(app, GN_FILE_MODEL);
    recent_commands(app, true);
    gn_ui_heading("Built in");
    for (int i = 0; gn_builtin_model(i); i++)
        if (gn_ui_command(gn_builtin_model(i) + strlen(GN_BUILTIN_PREFIX), NULL))
            gn_app_open(app, gn_builtin_model(i), NULL);
}

static void file_menu(gn_app *app) {
    if (gn_ui_command("A scene\u2026", "Ctrl+O"))
        gn_app_choose_and_open(app, GN_FILE_SCENE);
    if (gn_ui_command("A clip or a photo\u2026", "Ctrl+I"))
        gn_app_choose_and_open(app, GN_FILE_FOOTAGE);
    if (gn_ui_command("A new scene", "Ctrl+N"))
        gn_app_new_scene(app);
    recent_commands(app, false);
}

static void file_buttons(gn_app *app) {
    if (gn_ui_begin_menu("Add", 0.25f)) {
        add_menu(app);
        gn_ui_end_menu();
    }
    gn_ui_same_line(0);
    if (gn_ui_begin_menu("Open", 0.27f)) {
        file_menu(app);
        gn_ui_end_menu();
    }
    gn_ui_same_line(0);
    if (app->editor.unsaved ? gn_ui_coloured_button("Save", 0.21f, GN_ACCENT) : gn_ui_button("Save", 0.21f))
        gn_app_save(app);
    gn_ui_tip(app->editor.scene_path.text[0] ? app->editor.scene_path.text : "Save the scene (Ctrl+S)");
    gn_ui_same_line(0);
    if (gn_ui_button("Save as", 0.27f))
        gn_app_save_as(app);
}

static void shot_buttons(gn_app *app) {
    gn_ui_begin_enabled(app->report->has_picture);
    if (gn_app_sink(app, GN_SINK_VIDEO) ? gn_ui_coloured_button("Stop recording###record", 0.52f, RECORDING)
                                        : gn_ui_button("Record###record", 0.52f))
        gn_app_toggle_recording(app);
    gn_ui_tip("Record what you see to a new video in the current folder (R)");
    gn_ui_same_line(0);
    if (gn_ui_button("Snapshot", 0.3f))
        gn_app_snapshot(app);
    gn_ui_end_enabled();
    gn_ui_same_line(0);
    if (gn_ui_button("Help", 0.18f))
        app->show_help = !app->show_help;
}

static void status_line(const gn_app *app) {
    const gn_runner_report *report = app->report;
    if (!report->has_input)
        gn_ui_text(GN_WARNING, "%s", report->is_opening ? "Opening\u2026" : "No camera or clip");
    else
        gn_ui_status(gn_observation_has_pose(report->observation) ? GN_GOOD : GN_WARNING, "%s",
                     report->observation->guidance.status);
}

void gn_panel_draw(gn_app *app) {
    static const char *const TITLES[GN_TABS] = {"Objects", "Clip", "Live", "Set-up"};
    static void (*const DRAW[GN_TABS])(gn_app *) = {gn_objects_tab_draw, gn_clip_tab_draw, gn_live_tab_draw,
                                                    gn_set_up_tab_draw};
    gn_ui_begin_panel("panel", (gn_point){app->layout.window_size.x - app->panel_width, 0},
                      (gn_point){app->panel_width, app->layout.window_size.y});
    file_buttons(app);
    shot_buttons(app);
    status_line(app);
    if (!app->guide)
        gn_ui_tabs(TITLES, GN_TABS, &app->tab);
    gn_ui_begin_scrolling(app->guide ? "guide" : TITLES[app->tab], 0);
    (app->guide ? gn_guide_draw : DRAW[app->tab])(app);
    gn_ui_end_scrolling();
    gn_ui_end_panel();
}
