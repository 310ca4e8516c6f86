#include "session/ui/window.h"

#include <stdlib.h>

#include <GLFW/glfw3.h>

#include "core/clock.h"
#include "session/pace.h"
#include "session/ui/app/documents.h"
#include "session/ui/app/looks.h"
#include "session/ui/app/remembered.h"
#include "session/ui/edit/files.h"
#include "session/ui/input.h"
#include "session/ui/overlay.h"
#include "session/ui/panel/clip_tab.h"
#include "session/ui/panel/panel.h"

static const double IDLE_S = 0.1;       /* The time between redraws of an idle window. */
static const double UNDO_PAUSE_S = 0.6; /* A pause this long in the input ends an undo step. */
/* An event waits at most this long for a new picture, so that one redraw serves both. It is a little more
 * than the time between a webcam's frames. */
static const double GATHER_S = 0.038;
enum {
    BLANK_WIDTH = 1280,
    BLANK_HEIGHT = 720
}; /* With no input, the window is laid out for such a picture. */

/* The state of the main loop. Its times are on gn_now_s's clock. */
typedef struct {
    gn_app *app;
    const gn_handed_picture *handed; /* This is the runner's newest picture, or NULL. */
    bool is_new;                     /* It has not been shown yet. */
    gn_viewer viewer;
    int64_t pictures;  /* The runner had drawn so many when it was taken. */
    double captured_s; /* This is as in its gn_frame. */
    double drawn_s;    /* The last redraw began then. */
    double slowest_s;  /* No redraw but the first has taken longer. */
    gn_pace pace;
} loop;

static void lay_out(gn_app *app) {
    const gn_runner_report *report = app->report;
    app->panel_width = app->show_panel ? GN_PANEL_WIDTH * app->ui_scale : 0;
    app->bar_height = app->show_panel && gn_app_has_clip(app) ? GN_CLIP_BAR_HEIGHT * app->ui_scale : 0;
    app->layout = gn_screen_lay_out(app->window, (gn_point){app->panel_width, app->bar_height},
                                    report->has_input ? report->source.width : BLANK_WIDTH,
                                    report->has_input ? report->source.height : BLANK_HEIGHT);
}

static void build(void *context) {
    gn_app *app = context;
    lay_out(app);
    app->show_probe = false;
    if (app->show_panel)
        gn_panel_draw(app);
    if (app->bar_height > 0)
        gn_clip_bar_draw(app);
    gn_overlay_draw(app);
    gn_app_draw_questions(app);
    gn_export_dialog_draw(app);
}

/* Handles the events and lays out the frame. Call it with the runner's lock held. */
static void update(gn_app *app) {
    gn_editor *editor = &app->editor;
    const int arrival_count = editor->arrival_count;
    editor->time_s = app->report->time_s;
    if (glfwWindowShouldClose(app->window))
        gn_app_quit(app);
    glfwSetWindowShouldClose(app->window, GLFW_FALSE);
    gn_editor_receive(editor);
    gn_ui_update((gn_ui_client){.handle = gn_input_handle, .build = build, .context = app});

    gn_app_follow_scene_look(app);
    gn_app_keep_settings(app);
    if (editor->selected)
        app->orders->settings.render.focus_id = editor->selected;
    const bool is_editing = app->drag.grip || app->turning || gn_ui_is_busy();
    if (editor->arrival_count != arrival_count)
        app->orders->edited_s = gn_now_s();
    if (!is_editing && gn_now_s() - app->last_input_s > UNDO_PAUSE_S) {
        gn_recovery_back_up(&app->recovery, editor);
        gn_preferences_store(&app->preferences);
    }
}

static void take_picture(loop *run) {
    const gn_runner_report *report = run->app->report;
    run->handed = gn_runner_take_picture(run->app->runner);
    run->is_new = run->handed && report->pictures != run->pictures;
    run->captured_s = report->captured_s;
    run->pictures = report->pictures;
}

/* Some drivers hold back the swaps of a minimised window, which would freeze the clean one. */
static void draw(loop *run) {
    gn_app *app = run->app;
    gn_clean_window_draw(&app->clean, run->handed);
    if (glfwGetWindowAttrib(app->window, GLFW_ICONIFIED))
        return;
    gn_viewer_draw(&run->viewer, app->window, &app->layout, run->handed);
    gn_ui_draw();
    glfwSwapBuffers(app->window);
    if (run->is_new && run->captured_s > 0)
        gn_pace_note_shown(&run->pace, gn_now_s() - run->captured_s);
    if (app->ui_scale != gn_app_scale(app))
        gn_ui_rescale(app->ui_scale = gn_app_scale(app));
}

/* An export is seldom shown, so that it gets the processor. Call this with the runner's lock held. */
static double next_redraw_s(const loop *run) {
    const gn_runner_report *report = run->app->report;
    if (report->pictures != run->pictures && report->delivery != GN_DELIVERY_RENDERING)
        return 0;
    return run->drawn_s + (gn_ui_has_events() || glfwWindowShouldClose(run->app->window) ? GATHER_S : IDLE_S);
}

/* Returns false when the run should end. */
static bool turn(loop *run) {
    gn_app *app = run->app;
    const double start_s = gn_now_s();
    gn_runner_lock(app->runner);
    const double wait_s = next_redraw_s(run) - start_s;
    if (wait_s <= 0) {
        update(app);
        take_picture(run);
    }
    const bool goes_on = !app->quits && !app->report->has_stopped && !app->job.should_stop();
    gn_runner_unlock(app->runner);
    if (wait_s > 0) {
        glfwWaitEventsTimeout(wait_s);
        return goes_on;
    }
    draw(run);
    run->slowest_s = run->drawn_s > 0 ? fmax(run->slowest_s, gn_now_s() - start_s) : 0;
    run->drawn_s = start_s;
    glfwPollEvents();
    return goes_on;
}

static bool run_loop(gn_app *app, gn_error *error) {
    const gn_runner_report *report = app->report;
    loop run = {.app = app};
    gn_screen_show(app->window, app->ui_scale, gn_app_has_clip(app) ? GN_CLIP_BAR_HEIGHT * app->ui_scale : 0,
                   report->has_input ? report->source.width : BLANK_WIDTH,
                   report->has_input ? report->source.height : BLANK_HEIGHT);
    lay_out(app);
    if (!gn_runner_start(app->runner, gn_runner_context_host(&app->context), error))
        return false;
    while (turn(&run))
        ;
    gn_viewer_free(&run.viewer);
    const bool ok = gn_runner_stop(app->runner, error);
    gn_pace_tell(&run.pace, app->listener);
    if (run.slowest_s > 0)
        gn_tell(app->listener, "the window's slowest redraw took %.0f ms", ceil(1e3 * run.slowest_s));
    return ok;
}

static bool run_in_window(gn_app *app, const char *scene_path, gn_error *error) {
    gn_scene *scene = app->job.scene;
    const gn_pipeline_options *options = &app->job.pipeline;
    app->orders = gn_runner_orders_of(app->runner);
    app->report = gn_runner_report_of(app->runner);
    /* A run that writes a clip or its log plays it once, as it would with no window. */
    app->orders->transport.loops = app->is_demo || (!app->job.sink_count && !options->log_path);
    if (!options->light.kit && !options->capture.input && !options->capture.stream && !app->job.sink_count &&
        options->light.method != GN_LIGHT_FACE)
        app->guide = GN_GUIDE_CHOOSING;
    scene->look = app->orders->settings.look.name;
    gn_editor_init(&app->editor, scene, scene_path, gn_runner_models(app->runner), app->listener);
    if (scene_path)
        gn_recent_file_add(&app->preferences, scene_path);
    gn_app_keep_settings(app);
    gn_app_begin_editing(app);
    bool ok = gn_ui_init(app->window, app->ui_scale = gn_app_scale(app), error);
    if (ok) {
        ok = run_loop(app, error);
        gn_ui_shutdown();
    }
    gn_app_end_editing(app);
    gn_file_prompt_free(&app->prompt);
    gn_errand_wait(&app->kit_maker.errand);
    gn_errand_wait(&app->saver);
    gn_editor_free(&app->editor);
    return ok;
}

bool gn_run_window(const gn_job *job, const gn_window_options *options, gn_error *error) {
    gn_app *app = gn_alloc(1, sizeof *app, error);
    if (!app)
        return false;
    app->job = *job;
    app->is_demo = options->is_demo;
    app->show_panel = app->show_lamps = true;
    app->exports_sound = !job->pipeline.no_sound;
    gn_toasts_init(&app->toasts, job->pipeline.capture.listener);
    app->job.pipeline.capture.listener = app->listener = gn_toasts_listener(&app->toasts);
    gn_preferences_load(&app->preferences, app->listener);
    gn_app_recall_input(app);
    const bool ok = (app->runner = gn_runner_create(&app->job, error)) &&
                    (app->window = gn_screen_open("Gnomon", &app->desktop_scale, error)) &&
                    gn_clean_window_create(&app->clean, app->window, error) &&
                    gn_runner_context_create(&app->context, app->window, error) &&
                    run_in_window(app, options->scene_path, error);
    gn_runner_destroy(&app->runner);
    gn_runner_context_destroy(&app->context);
    gn_clean_window_free(&app->clean);
    glfwTerminate();
    gn_errand_wait(&app->devices.errand);
    gn_preferences_free(&app->preferences);
    gn_toasts_free(&app->toasts);
    free(app);
    return ok;
}
