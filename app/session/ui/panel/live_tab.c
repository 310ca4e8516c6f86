#include "session/ui/panel/live_tab.h"

#include <string.h>

#include "session/ui/app/commands.h"

/* A menu's items, with the name that each stands for. */
typedef struct {
    const char *texts[GN_MAX_DEVICES + 3], *names[GN_MAX_DEVICES + 3];
    int count;
} device_menu;

static void add_item(device_menu *menu, const char *text, const char *name) {
    menu->texts[menu->count] = text;
    menu->names[menu->count++] = name;
}

/* Adds the devices, and returns the index of the item with this name. One that is not plugged in gets an item
 * too. */
static int add_devices(device_menu *menu, const gn_device_list *list, const char *present) {
    for (int i = 0; i < list->count; i++)
        add_item(menu, list->devices[i].description, list->devices[i].name);
    for (int i = 0; present && i < menu->count; i++)
        if (menu->names[i] && strcmp(menu->names[i], present) == 0)
            return i;
    if (present)
        add_item(menu, gn_path_name(present), present);
    return present ? menu->count - 1 : -1;
}

void gn_camera_menu(gn_app *app) {
    const gn_device_list *cameras = &gn_devices_current(&app->devices)->cameras;
    const bool is_live = app->report->has_input && app->report->source.kind == GN_SOURCE_WEBCAM;
    const char *stream = app->job.pipeline.capture.stream;
    device_menu menu = {0};
    if (!is_live)
        add_item(&menu, cameras->count || stream ? "Choose one\u2026" : "None is plugged in", NULL);
    if (stream)
        add_item(&menu, "The network camera", "");
    int chosen = gn_max(0, add_devices(&menu, cameras, is_live ? app->report->source.device : NULL));
    const int before = chosen;
    if (!gn_ui_menu("Camera", menu.texts, menu.count, &chosen) || chosen == before)
        return;
    if (menu.names[chosen][0])
        gn_preference_set(&app->preferences, "camera", cJSON_CreateString(menu.texts[chosen]));
    gn_app_use_source(app, menu.names[chosen]);
}

static void microphone_menu(gn_app *app) {
    device_menu menu = {0};
    add_item(&menu, "None", NULL);
    add_item(&menu, "The desktop's default", "");
    int chosen = gn_max(0, add_devices(&menu, &gn_devices_current(&app->devices)->microphones,
                                       app->uses_microphone ? app->microphone.text : NULL));
    if (gn_ui_menu("Microphone", menu.texts, menu.count, &chosen) && (app->uses_microphone = chosen > 0)) {
        gn_path_set(&app->microphone, NULL, "%s", menu.names[chosen]);
        gn_preference_set(&app->preferences, "microphone", cJSON_CreateString(app->microphone.text));
    }
    gn_ui_tip("Its sound goes into recordings. A call takes its own.");
}

static void virtual_camera_controls(gn_app *app) {
    const gn_device_list *loopbacks = &gn_devices_current(&app->devices)->loopbacks;
    const gn_sink_status *sink = gn_app_sink(app, GN_SINK_CAMERA);
    bool is_on = sink != NULL;
    if (gn_ui_checkbox("Virtual camera", &is_on))
        gn_app_toggle_virtual_camera(app);
    if (sink)
        gn_ui_text(GN_GOOD, "On. Choose \"%s\" as the camera in OBS, a browser or a call.",
                   sink->target.text[0] ? sink->target.text : "Gnomon");
    else
        gn_ui_text(GN_DIM_TEXT, "Gives the clean picture to OBS, browsers and calls.");
    if (sink || (!loopbacks->count && !app->loopback.text[0]))
        return;
    device_menu menu = {0};
    add_item(&menu, "PipeWire", "");
    int chosen = add_devices(&menu, loopbacks, app->loopback.text);
    if (gn_ui_menu("Through", menu.texts, menu.count, &chosen)) {
        gn_path_set(&app->loopback, NULL, "%s", menu.names[chosen]);
        gn_preference_set(&app->preferences, "loopback", cJSON_CreateString(app->loopback.text));
    }
}

void gn_kit_away_button(gn_app *app) {
    const gn_observation *seen = app->report->observation;
    gn_observer_settings *settings = &app->orders->settings.observer;
    if (!seen->kit.kit)
        return;
    if (gn_ui_button(
            settings->holds_to_desk ? "Follow the sheet again###anchor" : "Put the kit away###anchor", 1))
        settings->holds_to_desk = !settings->holds_to_desk;
    if (settings->holds_to_desk && seen->anchor == GN_ANCHOR_DESK)
        gn_ui_text(GN_DIM_TEXT, "%s",
                   seen->kit.is_there
                       ? "Slide or lift the sheet and the probe out of the picture. The objects stay."
                       : "The light is held. Put the kit back to read it again.");
}

void gn_live_tab_draw(gn_app *app) {
    const gn_runner_report *report = app->report;
    gn_pipeline_settings *settings = &app->orders->settings;
    gn_ui_heading("Devices");
    gn_camera_menu(app);
    microphone_menu(app);
    /* These rows stay while a camera is being opened, so that those below do not move under the pointer. */
    const bool is_live = report->has_input && report->source.kind == GN_SOURCE_WEBCAM;
    if (is_live)
        gn_ui_status(GN_DIM_TEXT, "%d \u00d7 %d, %.0f frames a second", report->source.width,
                     report->source.height, report->frames_per_s);
    else
        gn_ui_status(GN_DIM_TEXT, "No camera is open");
    gn_ui_begin_enabled(is_live && report->source.device[0]);
    gn_ui_checkbox("Lock exposure, colour and focus", &settings->lock_camera);
    gn_ui_end_enabled();

    gn_ui_heading("Show it");
    gn_ui_begin_enabled(report->has_picture);
    virtual_camera_controls(app);
    bool is_shown = app->clean.is_shown;
    if (gn_ui_checkbox("Clean output window", &is_shown))
        gn_app_toggle_clean_window(app);
    gn_ui_text(GN_DIM_TEXT, "For a projector or screen sharing. Drag it anywhere. In it, F11 fills the "
                            "screen and Esc closes it.");
    gn_ui_end_enabled();

    if (!report->observation->kit.kit)
        return;
    gn_ui_heading("On the desk");
    gn_kit_away_button(app);
    bool occludes = !settings->observer.no_occlusion;
    if (gn_ui_checkbox("Hands hide the objects", &occludes))
        settings->observer.no_occlusion = !occludes;
}
