#include "session/ui/panel/guide.h"

#include <string.h>

#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"
#include "session/ui/desktop/launch.h"
#include "session/ui/panel/kit_names.h"
#include "session/ui/panel/live_tab.h"

/* The files get a new folder of their own, so that they replace none of the user's. */
static void make_kit(gn_app *app, const char *kit, const char *parent) {
    gn_path stem, folder;
    gn_error error;
    if (!gn_path_set(&stem, &error, "%s/gnomon-kit", parent) ||
        !gn_path_unused(stem.text, "", &folder, &error)) {
        gn_tell(app->listener, "%s", error.message);
        return;
    }
    gn_kit_maker_start(&app->kit_maker, kit, folder.text);
    app->guide = GN_GUIDE_PRINTING;
}

static void make_paper_kit(gn_app *app, const char *path) {
    make_kit(app, "paper", path);
}

static void make_printed_kit(gn_app *app, const char *path) {
    make_kit(app, GN_DEFAULT_KIT, path);
}

static void choosing_step(gn_app *app) {
    static const char *const TITLE = "Choose a folder for the kit's files";
    gn_ui_heading("1 of 3: choose a kit");
    gn_ui_text(GN_TEXT,
               "Gnomon reads the room's light from a kit: a small probe that stands on a printed sheet. "
               "Making one takes a few minutes.");
    if (gn_ui_coloured_button("Make one of paper\u2026", 1, GN_ACCENT))
        gn_app_choose_folder(app, TITLE, make_paper_kit);
    gn_ui_text(GN_DIM_TEXT, "You need a printer, card, scissors and glue. It works nearly as well as any.");
    if (gn_ui_button("Make one with a 3D printer\u2026", 1))
        gn_app_choose_folder(app, TITLE, make_printed_kit);
    gn_ui_text(GN_DIM_TEXT, "You also need matte black and matte white filament.");
    gn_ui_rule();
    if (gn_ui_button("I have a kit", 0.5f))
        app->guide = GN_GUIDE_OWN_KIT;
    gn_ui_same_line(0);
    if (gn_ui_button("Not now", 0.5f))
        app->guide = GN_GUIDE_CLOSED;
}

/* The demo's clip shows a kit of its own, so the user's is tried on a camera. */
static void start_aiming(gn_app *app, const char *path) {
    if (app->is_demo)
        gn_app_use_source(app, "");
    gn_app_use_kit(app, path);
    app->guide = GN_GUIDE_AIMING;
}

static void own_kit_step(gn_app *app) {
    gn_ui_heading("Which probe is it?");
    for (int i = 0; i < GN_NAMED_KITS; i++) {
        gn_ui_push_id(i);
        if (gn_ui_choice(gn_named_kits[i].description, false, NULL, gn_named_kits[i].name))
            start_aiming(app, gn_named_kits[i].name);
        gn_ui_pop_id();
    }
    if (gn_ui_button("Back", 0.35f))
        app->guide = GN_GUIDE_CHOOSING;
    gn_ui_same_line(0);
    if (gn_ui_button("From a kit.json\u2026", 0.65f))
        gn_app_choose_and_open(app, GN_FILE_KIT);
}

static void show(gn_app *app, const char *name, const char *ending) {
    gn_path path;
    gn_error error;
    if (!gn_path_set(&path, &error, "%s/%s%s", app->kit_maker.folder.text, name, ending) ||
        !gn_desktop_show(path.text, &error))
        gn_tell(app->listener, "%s", error.message);
}

static void page_buttons(gn_app *app, const char *name) {
    gn_ui_push_id(name[0]);
    if (gn_ui_button("Open for A4", 0.5f))
        show(app, name, ".pdf");
    gn_ui_same_line(0);
    if (gn_ui_button("Open for Letter", 0.5f))
        show(app, name, "-letter.pdf");
    gn_ui_pop_id();
}

static void printing_instructions(gn_app *app) {
    gn_ui_text(GN_DIM_TEXT, "The files are in %s", app->kit_maker.folder.text);
    gn_ui_text(GN_TEXT, "Print the sheet on matte paper, at 100%%.");
    page_buttons(app, "sheet");
    if (strcmp(app->kit_maker.kit, "paper") == 0) {
        gn_ui_text(GN_TEXT, "Print the probe on card, at exactly 100%%.");
        page_buttons(app, "print/probe");
    } else {
        gn_ui_text(GN_TEXT, "3D-print the probe's parts.");
        if (gn_ui_button("Show the STL files", 1))
            show(app, "print", "");
    }
    gn_ui_text(GN_TEXT, "Put it together as the assembly page shows.");
    page_buttons(app, "assembly");
}

static void printing_step(gn_app *app) {
    const gn_kit_maker *maker = &app->kit_maker;
    gn_path kit;
    gn_ui_heading("2 of 3: print it");
    if (gn_errand_is_busy(&maker->errand)) {
        gn_ui_text(GN_DIM_TEXT, "Writing the files\u2026");
        return;
    }
    if (maker->failure.message[0])
        gn_ui_text(GN_BAD, "%s", maker->failure.message);
    else
        printing_instructions(app);
    gn_ui_rule();
    if (gn_ui_button("Back", 0.35f))
        app->guide = GN_GUIDE_CHOOSING;
    gn_ui_same_line(0);
    gn_ui_begin_enabled(!maker->failure.message[0]);
    if (gn_ui_coloured_button("It is ready", 0.65f, GN_ACCENT) &&
        gn_path_set(&kit, NULL, "%s/kit.json", maker->folder.text))
        start_aiming(app, kit.text);
    gn_ui_end_enabled();
}

static void aiming_step(gn_app *app) {
    const gn_observation *seen = app->report->observation;
    const bool is_of_this_kit = !gn_app_is_changing_input(app),
               sees_sheet = is_of_this_kit && gn_observation_has_pose(seen),
               has_light = is_of_this_kit && seen->has_light;
    gn_ui_heading("3 of 3: point the camera");
    gn_ui_text(
        GN_TEXT,
        "Lay the sheet flat, and stand the probe on its mark. Look down at it from 30\u00b0 to 60\u00b0, "
        "with room beside it for your objects.");
    gn_camera_menu(app);
    gn_ui_status(sees_sheet ? GN_GOOD : GN_WARNING, "%s",
                 sees_sheet ? "The sheet is in view" : "Looking for the sheet");
    gn_ui_status(has_light ? GN_GOOD : GN_WARNING, "%s",
                 has_light ? "The light has been read" : "Waiting to read the light");
    gn_ui_text(GN_DIM_TEXT, "For the steadiest picture, run gnomon-calibrate once for each webcam.");
    gn_ui_rule();
    if (gn_ui_button("Back", 0.35f))
        app->guide = GN_GUIDE_CHOOSING;
    gn_ui_same_line(0);
    if (gn_ui_coloured_button("Done", 0.65f, GN_ACCENT)) {
        app->guide = GN_GUIDE_CLOSED;
        app->tab = GN_TAB_OBJECTS;
    }
}

void gn_guide_draw(gn_app *app) {
    static void (*const STEPS[])(gn_app *) = {[GN_GUIDE_CHOOSING] = choosing_step,
                                              [GN_GUIDE_OWN_KIT] = own_kit_step,
                                              [GN_GUIDE_PRINTING] = printing_step,
                                              [GN_GUIDE_AIMING] = aiming_step};
    STEPS[app->guide](app);
}
