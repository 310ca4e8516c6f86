#include "session/ui/overlay.h"
#include "session/ui/app/commands.h"

#include "core/clock.h"
#include "session/ui/input.h"
#include "session/ui/marks.h"

static const float MARGIN = 14;
static const double STALLED_S = 1; /* A frame takes this long only while new shaders are compiled. */

/* Returns the point at fractions, from 0 to 1, of the picture's width and height inside its margin. */
static gn_point on_picture(const gn_app *app, float across, float down) {
    float margin = MARGIN * app->ui_scale;
    return (gn_point){
        app->layout.picture_corner.x + margin + across * (app->layout.picture_size.x - 2 * margin),
        app->layout.picture_corner.y + margin + down * (app->layout.picture_size.y - 2 * margin)};
}

static void begin_note(const gn_app *app, const char *id, float across, float down) {
    gn_ui_begin_note(id, on_picture(app, across, down), (gn_point){across, down},
                     0.8f * app->layout.picture_size.x);
}

static const char *hint_of(const gn_app *app) {
    const gn_runner_report *report = app->report;
    if (!report->has_input)
        return NULL;
    if (report->reconnecting)
        return "The camera has stopped. Plug it back in.";
    if (!report->has_picture || gn_now_s() - report->reported_s > STALLED_S)
        return report->studied < 1 && !report->has_picture ? "Studying the clip\u2026"
                                                           : "Preparing the picture\u2026";
    if (app->report->observation->guidance.hint)
        return app->report->observation->guidance.hint;
    return gn_app_can_point(app) && app->editor.building
               ? "Building: click to add a block, right-click to remove one, Esc to stop."
               : NULL;
}

static void draw_hint(const gn_app *app) {
    const char *hint = hint_of(app);
    if (!hint && (!gn_app_can_point(app) || app->editor.scene->count || app->editor.arrival_count))
        return;
    begin_note(app, "hint", 0.5f, 0);
    if (hint)
        gn_ui_text(GN_WARNING, "%s", hint);
    else
        gn_ui_text(GN_WARNING, "Press Add, or drop a model %s. H lists the keys.",
                   app->report->observation->kit.kit ? "onto the desk" : "here");
    gn_ui_end_note();
}

static void draw_toasts(gn_app *app) {
    gn_error texts[GN_MAX_TOASTS];
    int count = gn_toasts_current(&app->toasts, texts);
    if (!count)
        return;
    begin_note(app, "toasts", 0.5f, 1);
    for (int i = 0; i < count; i++)
        gn_ui_text(GN_TEXT, "%s", texts[i].message);
    gn_ui_end_note();
}

static void draw_help(const gn_app *app) {
    begin_note(app, "help", 0.5f, 0.5f);
    for (int i = 0; gn_input_binding(i); i++) {
        gn_ui_text(GN_WARNING, "%s", gn_input_binding(i)->keys);
        gn_ui_same_line(210 * app->ui_scale);
        gn_ui_text(GN_TEXT, "%s", gn_input_binding(i)->effect);
    }
    gn_ui_end_note();
}

static void draw_absence(const gn_app *app) {
    begin_note(app, "absence", 0.5f, 0.5f);
    if (gn_app_is_changing_input(app))
        gn_ui_text(GN_TEXT, "Opening\u2026");
    else
        gn_ui_text(GN_TEXT, "There is no picture yet. Plug in a camera and choose it under Live,\nor drop a "
                            "clip or a photo here.");
    gn_ui_end_note();
}

static void draw_on_air(const gn_app *app) {
    const bool records = gn_app_sink(app, GN_SINK_VIDEO), presents = gn_app_sink(app, GN_SINK_CAMERA);
    const int seconds = (int)(gn_now_s() - app->report->recording_since_s);
    if (!records && !presents)
        return;
    begin_note(app, "on air", 0, 0);
    if (records)
        gn_ui_text(GN_BAD, "REC %d:%02d", seconds / 60, seconds % 60);
    if (presents)
        gn_ui_text(GN_GOOD, "LIVE");
    gn_ui_end_note();
}

void gn_overlay_draw(gn_app *app) {
    if (app->report->delivery != GN_DELIVERY_RENDERING)
        gn_marks_draw(app);
    if (!app->report->has_input)
        draw_absence(app);
    draw_hint(app);
    draw_on_air(app);
    draw_toasts(app);
    if (app->show_help)
        draw_help(app);
}
