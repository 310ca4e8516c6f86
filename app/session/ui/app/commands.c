#include "session/ui/app/commands.h"

#include <stdlib.h>
#include <string.h>

#include "light/environment.h"
#include "output/recorder.h"

static void order_switch(gn_app *app, const gn_sink_switch *asked) {
    if (app->orders->switch_count < GN_MAX_SINK_SWITCHES)
        app->orders->switches[app->orders->switch_count++] = *asked;
}

/* A clip is recorded as it plays, and never as a frozen frame. It keeps its own sound, unless the command
 * line has asked for a microphone. */
void gn_app_toggle_recording(gn_app *app) {
    const bool is_clip = gn_app_has_clip(app);
    if (is_clip && !gn_app_sink(app, GN_SINK_VIDEO) &&
        (app->report->has_ended || app->orders->transport.is_paused))
        gn_app_toggle_pause(app);
    order_switch(app, &(gn_sink_switch){.kind = GN_SINK_VIDEO,
                                        .has_microphone = app->uses_microphone &&
                                                          !(is_clip && app->report->source.has_sound &&
                                                            !app->job.microphone),
                                        .microphone = app->microphone});
}

void gn_app_snapshot(gn_app *app) {
    order_switch(app, &(gn_sink_switch){.kind = GN_SINK_STILL});
}

void gn_app_rename(gn_app *app) {
    if (!gn_editor_selection(&app->editor))
        return;
    app->renaming = app->editor.selected;
    app->starts_renaming = app->show_panel = true;
    app->tab = GN_TAB_OBJECTS;
}

void gn_app_toggle_virtual_camera(gn_app *app) {
    order_switch(app, &(gn_sink_switch){.kind = GN_SINK_CAMERA, .target = app->loopback});
}

void gn_app_toggle_clean_window(gn_app *app) {
    if (app->clean.is_shown)
        gn_clean_window_hide(&app->clean);
    else if (app->report->has_input)
        gn_clean_window_show(&app->clean, app->report->source.width, app->report->source.height,
                             GN_PANEL_WIDTH * app->ui_scale);
}

typedef struct {
    gn_light light;
    gn_listener listener;
} light_to_save;

static void save_light(void *data) {
    light_to_save *job = data;
    gn_path path;
    gn_error error;
    if (gn_take_name(".exr", &path, &error) && gn_light_write(path.text, &job->light, &error))
        gn_tell(job->listener, "saved %s", path.text);
    else
        gn_tell(job->listener, "%s", error.message);
    free(job);
}

void gn_app_save_light(gn_app *app) {
    const gn_observation *observation = app->report->observation;
    gn_error error = {"the last file is still being written"};
    light_to_save *job = NULL;
    if (!observation->has_light) {
        gn_tell(app->listener, "there is no light to save until some has been read");
    } else if (gn_errand_is_busy(&app->saver) || !(job = gn_alloc(1, sizeof *job, &error))) {
        gn_tell(app->listener, "%s", error.message);
    } else {
        *job = (light_to_save){observation->light, app->listener};
        gn_errand_start(&app->saver, save_light, job);
    }
}

void gn_app_toggle_pause(gn_app *app) {
    gn_transport_controls *transport = &app->orders->transport;
    if (!gn_app_has_clip(app))
        return;
    transport->is_paused = !transport->is_paused && !app->report->has_ended;
    if (app->report->has_ended)
        gn_app_seek(app, 0);
}

void gn_app_seek(gn_app *app, double time_s) {
    gn_transport_controls *transport = &app->orders->transport;
    transport->seeks = true;
    transport->seek_s = time_s;
    transport->steps = 0;
}

void gn_app_step(gn_app *app, int frames) {
    app->orders->transport.is_paused = gn_app_has_clip(app);
    app->orders->transport.steps += frames;
}

bool gn_app_is_changing_input(const gn_app *app) {
    return app->orders->changes_input || app->report->is_opening;
}

gn_input_choice gn_app_input(const gn_app *app) {
    return gn_app_is_changing_input(app) ? app->orders->input : app->report->input;
}

void gn_app_change_input(gn_app *app, const gn_input_choice *input) {
    app->orders->input = *input;
    app->orders->changes_input = true;
}

void gn_app_use_source(gn_app *app, const char *path) {
    const gn_input_choice *first = &app->first_input;
    const gn_device_list *cameras = &app->devices.known.cameras;
    const bool is_first = first->input.text[0]
                              ? gn_path_same_file(path, first->input.text)
                              : !path[0] || (!app->job.pipeline.capture.stream && cameras->count &&
                                             strcmp(path, cameras->devices[0].name) == 0);
    gn_input_choice input = is_first ? *first : (gn_input_choice){0};
    const char *own_kit = app->is_demo && !is_first ? gn_preference_text(&app->preferences, "kit") : NULL;
    input.kit = gn_app_input(app).kit;
    if (own_kit)
        gn_path_set(&input.kit, NULL, "%s", own_kit);
    gn_path_set(&input.input, NULL, "%s", path);
    app->is_demo &= is_first;
    app->orders->transport = (gn_transport_controls){.loops = app->orders->transport.loops};
    gn_app_change_input(app, &input);
}

void gn_app_use_kit(gn_app *app, const char *path) {
    gn_input_choice input = gn_app_input(app);
    gn_kit *kit = gn_alloc(1, sizeof *kit, NULL);
    gn_error error = {"out of memory"};
    /* The kit is checked here, since the runner loads none while it has no picture. */
    if (kit && gn_kit_load(path, kit, &error) && gn_path_set(&input.kit, &error, "%s", path))
        gn_app_change_input(app, &input);
    else
        gn_tell(app->listener, "%s", error.message);
    if (app->guide == GN_GUIDE_OWN_KIT && app->orders->changes_input)
        app->guide = GN_GUIDE_AIMING;
    free(kit);
}

void gn_app_use_lens(gn_app *app, const char *path) {
    gn_input_choice input = gn_app_input(app);
    gn_path_set(&input.camera_path, NULL, "%s", path);
    gn_app_change_input(app, &input);
}
