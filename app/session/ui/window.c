#include "session/ui/window.h"

#include <stdlib.h>

#include <GLFW/glfw3.h>

#include "core/clock.h"
#include "session/ui/input.h"
#include "session/ui/look_panel.h"
#include "session/ui/overlay.h"
#include "session/ui/panel.h"

static const double IDLE_S = 0.1;         /* The time between redraws of an idle window. */
static const double UNDO_PAUSE_S = 0.6;   /* A pause this long in the input ends an undo step. */
static const double MAX_LATENESS_S = 0.5; /* A video that falls further behind does not try to catch up. */
static const double RATE_WINDOW_S = 0.5;  /* The frame rate is averaged over this time. */

/* Tracks when the next frame is due, and how fast frames have come. Times are on gn_now_s's clock. */
typedef struct {
    double origin_s; /* The time at which the input's own clock reads 0. */
    double due_s, last_repeat_s;
    double rate_start_s;
    int rate_frames;
} pacing;

static void draw(gn_app *app) {
    const gn_source *source = &app->result.source;
    app->panel_width = app->show_panel ? GN_PANEL_WIDTH * app->ui_scale : 0;
    app->layout = gn_screen_lay_out(app->window, app->panel_width, source->width, source->height);
    gn_screen_begin(app->window, &app->layout, app->result.framebuffer, source->width, source->height);
    gn_ui_begin_frame();
    if (app->show_panel)
        gn_panel_draw(app);
    gn_overlay_draw(app);
    gn_ui_end_frame();
    glfwSwapBuffers(app->window);
    app->last_draw_s = gn_now_s();
}

static bool models_are_pending(const gn_app *app) {
    for (int i = 0; i < app->job->scene->count; i++) {
        gn_model_status status =
            gn_model_store_get(app->models, app->job->scene, &app->job->scene->objects[i]);
        if (gn_model_is_pending(&status))
            return true;
    }
    return false;
}

/* A webcam sets its own pace. A video plays in real time, or slower if it must: it drops no frame. */
static void note_frame(gn_app *app, pacing *pace, double started_s) {
    double time_s = app->result.frame->time_s, now_s = gn_now_s();
    /* Playback is timed from the end of the first frame, which waits for the solver and for shaders. */
    if (pace->origin_s == 0)
        pace->origin_s = now_s - time_s - app->result.source.interval_s;
    else if (started_s - (pace->origin_s + time_s) > MAX_LATENESS_S)
        pace->origin_s = started_s - time_s;
    pace->due_s = app->result.source.kind == GN_SOURCE_WEBCAM
                      ? 0
                      : pace->origin_s + time_s + app->result.source.interval_s;
    pace->last_repeat_s = now_s;
    pace->rate_frames++;
    if (now_s - pace->rate_start_s > RATE_WINDOW_S) {
        app->frames_per_s = (float)(pace->rate_frames / (now_s - pace->rate_start_s));
        pace->rate_start_s = now_s;
        pace->rate_frames = 0;
    }
}

/* Draws the last frame again after the input has ended, so that edits still show on it. */
static bool hold_last_frame(gn_app *app, pacing *pace, gn_error *error) {
    double now_s = gn_now_s(), elapsed_s = now_s - pace->last_repeat_s;
    bool active = now_s - app->last_input_s < 1 || app->result.refining || app->recording;
    pace->last_repeat_s = now_s;
    pace->due_s = now_s + (active ? app->result.source.interval_s : IDLE_S);
    const bool ok = gn_pipeline_repeat(app->pipeline, app->job->scene, &app->settings, elapsed_s, error);
    app->result = gn_pipeline_last_result(app->pipeline);
    gn_model_store_sweep(app->models);
    return ok;
}

static bool advance(gn_app *app, pacing *pace, gn_error *error) {
    if (app->editor.selected)
        app->settings.render.focus_id = app->editor.selected;
    gn_app_follow_scene_look(app);
    app->editor.time_s = app->result.frame->time_s;
    if (app->input_ended)
        return hold_last_frame(app, pace, error);
    double started_s = gn_now_s();
    gn_capture_status status =
        gn_pipeline_step(app->pipeline, app->job->scene, &app->settings, IDLE_S, error);
    app->result = gn_pipeline_last_result(app->pipeline);
    if (status == GN_CAPTURE_FRAME) {
        note_frame(app, pace, started_s);
        gn_model_store_sweep(app->models);
    }
    app->input_ended = status == GN_CAPTURE_ENDED;
    if (app->input_ended && app->result.source.kind == GN_SOURCE_VIDEO && app->recording)
        gn_app_toggle_recording(app);
    return status != GN_CAPTURE_FAILED;
}

/* Returns false when the run should end. */
static bool handle_events(gn_app *app, double until_s) {
    glfwPollEvents();
    for (double left_s; (left_s = fmin(until_s, app->last_draw_s + IDLE_S) - gn_now_s()) > 0;)
        glfwWaitEventsTimeout(left_s);
    if (!app->editor.dragging && !app->turning && !gn_ui_is_busy() &&
        gn_now_s() - app->last_input_s > UNDO_PAUSE_S)
        gn_editor_back_up(&app->editor);
    if (gn_outputs_status(app->outputs, 0) && gn_outputs_status(app->outputs, 0)->failed && app->recording)
        gn_app_toggle_recording(app);
    return !glfwWindowShouldClose(app->window) && !app->job->should_stop();
}

static bool run_loop(gn_app *app, gn_error *error) {
    /* --output should not open on frames that lack their objects. Without it, the picture starts at once. */
    while (app->job->sink_count && models_are_pending(app)) {
        draw(app);
        if (!handle_events(app, INFINITY))
            return gn_fail(error, "%s: closed before the first frame, so nothing was written",
                           app->job->sinks[0].target);
    }
    const gn_feed feed = gn_pipeline_feed(app->pipeline);
    if (!gn_job_open_sinks(app->job, app->outputs, &feed, error))
        return false;
    app->recording_start_s = gn_now_s();
    if (app->job->sink_count && app->job->sinks[0].kind == GN_SINK_VIDEO) {
        app->recording = gn_outputs_status(app->outputs, 0)->id;
        app->recording_path = gn_outputs_status(app->outputs, 0)->target;
    }

    pacing pace = {.rate_start_s = gn_now_s()};
    bool ok = true;
    do {
        double shown_s = app->result.frame->captured_s;
        ok = gn_now_s() < pace.due_s || advance(app, &pace, error);
        draw(app);
        if (app->result.frame->captured_s != shown_s)
            gn_pipeline_note_shown(app->pipeline);
    } while (ok && handle_events(app, pace.due_s));

    if (app->recording)
        gn_app_toggle_recording(app);
    ok = gn_job_close_sinks(app->job, app->outputs, app->result.shot, ok ? error : NULL) && ok;
    gn_pipeline_tell_summary(app->pipeline);
    return ok && (!app->recording_failed || gn_fail(error, "a recording ended early; see above"));
}

static bool run_in_window(gn_app *app, const char *scene_path, gn_error *error) {
    if (!gn_pipeline_start_drawing(app->pipeline, error))
        return false;
    app->result = gn_pipeline_last_result(app->pipeline);
    gn_editor_init(&app->editor, app->job->scene, scene_path, app->models, app->listener);
    app->job->scene->look = app->settings.look.name;
    gn_input_attach(app);
    bool ok = gn_ui_init(app->window, app->ui_scale, error);
    if (ok) {
        gn_screen_show(app->window, app->ui_scale, app->result.source.width, app->result.source.height);
        ok = run_loop(app, error);
        gn_editor_save_recovery_copy(&app->editor);
        gn_ui_shutdown();
    }
    gn_editor_free(&app->editor);
    return ok;
}

bool gn_run_window(const gn_job *job, const char *scene_path, gn_error *error) {
    gn_app *app = gn_alloc(1, sizeof *app, error);
    if (!app)
        return false;
    app->job = job;
    app->show_panel = app->show_lamps = true;
    gn_toasts_init(&app->toasts, job->pipeline.capture.listener);
    app->listener = gn_toasts_listener(&app->toasts);
    gn_pipeline_options options = job->pipeline;
    options.capture.listener = app->listener;
    options.capture.reconnect = true;
    bool ok =
        (options.outputs = app->outputs = gn_outputs_create(error)) &&
        (app->models = gn_pipeline_load_models(&options, job->scene, error)) &&
        (app->pipeline = gn_pipeline_create(&options, job->scene, app->models, &app->settings, error)) &&
        (app->window = gn_screen_open("Gnomon", &app->ui_scale, error)) &&
        run_in_window(app, scene_path, error);
    gn_outputs_destroy(&app->outputs);
    gn_pipeline_destroy(&app->pipeline);
    gn_model_store_destroy(&app->models);
    glfwTerminate();
    gn_toasts_free(&app->toasts);
    free(app);
    return ok;
}
