#include "session/ui/panel/clip_tab.h"

#include <stdio.h>

#include <GLFW/glfw3.h>

#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"

/* These are in window coordinates, before the scale is applied. */
static const float TIME_WIDTH = 200, DIALOG_WIDTH = 420;

typedef struct {
    char text[24];
} clock_text;

static clock_text clock_of(double time_s) {
    const long hundredths = lround(100 * fmax(time_s, 0));
    clock_text clock;
    snprintf(clock.text, sizeof clock.text, "%ld:%02ld.%02ld", hundredths / 6000, hundredths / 100 % 60,
             hundredths % 100);
    return clock;
}

static void describe_footage(const gn_runner_report *report) {
    const gn_source *source = &report->source;
    gn_ui_text(GN_TEXT, "%s", gn_path_name(report->input.input.text));
    if (source->kind == GN_SOURCE_PHOTO) {
        gn_ui_text(GN_DIM_TEXT, "A photo of %d \u00d7 %d", source->width, source->height);
        return;
    }
    gn_ui_status(GN_DIM_TEXT, "%d \u00d7 %d, %.4g frames a second, %s", source->width, source->height,
                 1 / source->interval_s, source->has_sound ? "with sound" : "silent");
    if (report->studied < 1)
        gn_ui_progress(report->studied, "Studying the whole clip");
    else
        gn_ui_progress(1, "The whole clip has been studied");
}

void gn_clip_tab_draw(gn_app *app) {
    const gn_runner_report *report = app->report;
    const bool is_file = report->has_input && report->source.kind != GN_SOURCE_WEBCAM;
    gn_ui_heading("Footage");
    if (is_file)
        describe_footage(report);
    else
        gn_ui_text(GN_DIM_TEXT, "Film your desk with the kit in view for a moment, and open the clip here.");
    if (is_file ? gn_ui_button("Open another\u2026", 1)
                : gn_ui_coloured_button("Open a clip or a photo\u2026", 1, GN_ACCENT))
        gn_app_choose_and_open(app, GN_FILE_FOOTAGE);

    gn_ui_heading("Finish");
    gn_ui_begin_enabled(gn_app_has_clip(app) && !report->is_transport_locked);
    if (gn_ui_coloured_button("Export this clip\u2026", 1, GN_ACCENT))
        gn_app_export(app, GN_SINK_VIDEO);
    gn_ui_tip("Render every frame to a video (Ctrl+E)");
    if (gn_app_has_clip(app) && report->source.has_sound)
        gn_ui_checkbox("With its sound", &app->exports_sound);
    gn_ui_end_enabled();

    gn_ui_heading("Hand over");
    gn_ui_begin_enabled(report->has_picture && !report->is_transport_locked);
    if (gn_ui_button("To Blender\u2026", 1))
        gn_app_export(app, GN_SINK_EXPORT);
    gn_ui_text(GN_DIM_TEXT, "The camera's track, the objects, the light and the footage, ready to render.");
    if (gn_ui_button("To a compositor\u2026", 1))
        gn_app_export(app, GN_SINK_PASSES);
    gn_ui_text(GN_DIM_TEXT, "The objects and their shadows, as EXR passes for each frame.");
    gn_ui_end_enabled();
}

/* The clip is paused for as long as the timeline is held. */
static void timeline(gn_app *app) {
    const gn_runner_report *report = app->report;
    gn_transport_controls *transport = &app->orders->transport;
    const double last_s = fmax(report->source.duration_s - report->source.interval_s, 1e-6);
    float fraction = (float)(report->time_s / last_s);
    const bool is_held = gn_ui_timeline("Timeline", &fraction, report->studied, TIME_WIDTH * app->ui_scale);
    const double time_s = fraction * last_s + report->source.interval_s / 2;
    if (is_held && !app->is_scrubbing)
        app->was_paused = transport->is_paused;
    if (is_held && (!app->is_scrubbing || time_s != transport->seek_s))
        gn_app_seek(app, time_s);
    if (is_held || app->is_scrubbing)
        transport->is_paused = is_held || app->was_paused;
    app->is_scrubbing = is_held;
}

void gn_clip_bar_draw(gn_app *app) {
    const gn_runner_report *report = app->report;
    const gn_point size = app->layout.window_size;
    const bool is_still = app->orders->transport.is_paused || report->has_ended;
    gn_ui_begin_panel("clip bar", (gn_point){0, size.y - app->bar_height},
                      (gn_point){size.x - app->panel_width, app->bar_height});
    gn_ui_begin_enabled(!report->is_transport_locked);
    if (gn_ui_icon_button("To the start (Home)", GN_ICON_REWIND))
        gn_app_seek(app, 0);
    gn_ui_same_line(0);
    if (gn_ui_icon_button("A frame back (,)", GN_ICON_BACK))
        gn_app_step(app, -1);
    gn_ui_same_line(0);
    if (gn_ui_icon_button(is_still ? "Play (Space)" : "Pause (Space)",
                          is_still ? GN_ICON_PLAY : GN_ICON_PAUSE))
        gn_app_toggle_pause(app);
    gn_ui_same_line(0);
    if (gn_ui_icon_button("A frame on (.)", GN_ICON_FORWARD))
        gn_app_step(app, 1);
    gn_ui_same_line(0);
    timeline(app);
    gn_ui_same_line(0);
    gn_ui_checkbox("Loop", &app->orders->transport.loops);
    gn_ui_end_enabled();
    gn_ui_same_line(0);
    gn_ui_text(GN_TEXT, "%s / %s", clock_of(report->time_s).text, clock_of(report->source.duration_s).text);
    gn_ui_end_panel();
}

void gn_export_dialog_draw(gn_app *app) {
    static const char *const STAGES[] = {[GN_DELIVERY_BAKING] = "Refining the objects' light",
                                         [GN_DELIVERY_STUDYING] = "Studying the whole clip",
                                         [GN_DELIVERY_RENDERING] = "Rendering"};
    const gn_runner_report *report = app->report;
    if (report->delivery == GN_DELIVERY_IDLE || !gn_ui_begin_dialog("Exporting", DIALOG_WIDTH))
        return;
    char text[64];
    snprintf(text, sizeof text, "%s, %.0f%%", STAGES[report->delivery], 100 * report->delivery_progress);
    gn_ui_text(GN_TEXT, "%s", gn_path_name(app->orders->delivery.target.text));
    gn_ui_progress(report->delivery_progress, text);
    app->orders->cancels_delivery |= gn_ui_button("Cancel", 0.3f) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE;
    gn_ui_end_dialog();
}
