#include "session/live/runner.h"

#include <stdlib.h>

#include "core/clock.h"
#include "output/targets.h"

static const double POLL_S = 0.05;    /* The time between looks at the models, while no frame can be drawn. */
static const double SETTLING_S = 1.0; /* Light and shadows take up to this long to follow an edit. */

struct gn_runner {
    const gn_job *job;
    gn_runner_host host;
    gn_thread thread;
    gn_model_store *models;

    pthread_mutex_t mutex; /* This guards the fields down to the swap. */
    pthread_cond_t wake;
    bool stopping;
    gn_runner_orders orders;
    gn_runner_report report;
    gn_kept_observation observed;
    gn_picture_swap swap;

    /* The rest belongs to the runner's thread while that runs. */
    gn_scene scene;
    gn_runner_orders taken;
    gn_live_input input;
    gn_transport transport;
    gn_window_sinks sinks;
    gn_delivery delivery;
    bool is_jobs_input;   /* The input is still the job's, so its failure ends the run. */
    bool owes_jobs_sinks; /* They open once the models are ready, so that no frame lacks its objects. */
    bool has_pending_models, has_failed;
    gn_error failure;
};

static gn_listener listener_of(const gn_runner *runner) {
    return runner->job->pipeline.capture.listener;
}

static gn_delivery_tools delivery_tools(gn_runner *runner) {
    return (gn_delivery_tools){.pipeline = runner->input.pipeline,
                               .transport = &runner->transport,
                               .outputs = runner->sinks.outputs,
                               .models = runner->models,
                               .scene = &runner->scene,
                               .rescue = runner->job->pipeline.rescue,
                               .listener = listener_of(runner)};
}

static void report_no_input(gn_runner *runner) {
    gn_runner_report *report = &runner->report;
    report->has_input = report->has_picture = report->is_transport_locked = false;
    runner->observed.observation = (gn_observation){0};
}

/* Call it with the lock held. */
static void update_report(gn_runner *runner) {
    gn_runner_report *report = &runner->report;
    const bool is_rendering = runner->delivery.stage == GN_DELIVERY_RENDERING;
    report->reported_s = gn_now_s();
    report->input = runner->input.choice;
    report->delivery = runner->delivery.stage;
    report->delivery_progress = runner->delivery.progress;
    report->recording_since_s = runner->sinks.recording_since_s;
    report->sink_count = gn_window_sinks_list(&runner->sinks, report->sinks);
    if (!runner->input.pipeline) {
        report_no_input(runner);
        return;
    }
    const gn_pipeline_result result = gn_pipeline_last_result(runner->input.pipeline);
    gn_observation seen = *result.observation;
    seen.real.foreground = NULL;
    gn_observation_keep(&seen, NULL, &runner->observed);
    report->has_input = true;
    report->source = result.source;
    report->time_s = result.frame->time_s;
    report->captured_s = result.frame->captured_s;
    report->frames_per_s = runner->transport.frames_per_s;
    report->studied = result.studied;
    report->reconnecting = result.reconnecting;
    report->has_ended = runner->transport.has_ended;
    report->is_transport_locked =
        is_rendering || runner->owes_jobs_sinks || gn_window_sinks_take_whole(&runner->sinks);
}

static void publish(gn_runner *runner, bool has_drawn) {
    const gn_pipeline_result result =
        has_drawn ? gn_pipeline_last_result(runner->input.pipeline) : (gn_pipeline_result){0};
    const bool is_copied = result.composite && gn_picture_swap_draw(&runner->swap, result.composite,
                                                                    runner->host.shares_textures);
    pthread_mutex_lock(&runner->mutex);
    if (is_copied) {
        gn_picture_swap_publish(&runner->swap);
        runner->report.pictures++;
        runner->report.has_picture = true;
    }
    /* The renderer has released every model that this frame did not use, and the window holds none. */
    if (result.composite || !runner->input.pipeline)
        gn_model_store_sweep(runner->models);
    update_report(runner);
    pthread_mutex_unlock(&runner->mutex);
    runner->host.on_report(runner->host.context);
}

/* The report borrows from the pipeline, so it lets go first. */
static void close_input(gn_runner *runner) {
    const gn_delivery_tools tools = delivery_tools(runner);
    gn_delivery_cancel(&runner->delivery, &tools);
    gn_window_sinks_end(&runner->sinks, GN_END_FILES, runner->input.pipeline);
    pthread_mutex_lock(&runner->mutex);
    report_no_input(runner);
    pthread_mutex_unlock(&runner->mutex);
    gn_pipeline_destroy(&runner->input.pipeline);
    runner->transport = (gn_transport){0};
}

static bool open_input(gn_runner *runner, const gn_input_choice *choice, gn_pipeline_settings *initial) {
    gn_error error;
    gn_live_input_prepare_for(&runner->input, choice);
    if (gn_live_input_open(&runner->input, choice, &runner->scene, runner->models, initial, &error) &&
        gn_pipeline_start_drawing(runner->input.pipeline, &error)) {
        const gn_feed feed = gn_pipeline_feed(runner->input.pipeline);
        gn_outputs_change_feed(runner->sinks.outputs, &feed);
        return true;
    }
    gn_pipeline_destroy(&runner->input.pipeline);
    gn_tell(listener_of(runner), "%s", error.message);
    return false;
}

static void change_input(gn_runner *runner) {
    const gn_input_choice before = runner->input.choice;
    const bool had_input = runner->input.pipeline != NULL;
    gn_pipeline_settings initial;
    close_input(runner);
    runner->is_jobs_input = false;
    const bool is_open = open_input(runner, &runner->taken.input, &initial) ||
                         (had_input && open_input(runner, &before, &initial));
    pthread_mutex_lock(&runner->mutex);
    if (is_open)
        gn_settings_carry_over(&runner->orders.settings.observer, &initial.observer, &before,
                               &runner->input.choice);
    runner->taken.settings = runner->orders.settings;
    runner->report.is_opening = false;
    update_report(runner);
    pthread_mutex_unlock(&runner->mutex);
}

static bool has_actions(const gn_runner_orders *orders) {
    return orders->switch_count || orders->changes_input || orders->delivers || orders->cancels_delivery;
}

static double due_s(const gn_runner *runner, double idle_until_s) {
    const gn_runner_orders *orders = &runner->orders;
    if (!runner->input.pipeline || runner->owes_jobs_sinks)
        return idle_until_s;
    if (runner->delivery.stage == GN_DELIVERY_RENDERING || has_actions(orders) ||
        (!runner->report.is_transport_locked && (orders->transport.seeks || orders->transport.steps)))
        return 0;
    const bool is_changing = gn_now_s() - orders->edited_s < SETTLING_S || runner->report.sink_count;
    const double due_s =
        gn_transport_due_s(&runner->transport, runner->input.pipeline, &orders->transport, is_changing);
    /* A frame that is held is drawn again as a bake goes on, but one that plays keeps its time. */
    return runner->has_pending_models && !runner->transport.is_playing ? fmin(due_s, idle_until_s + POLL_S)
                                                                       : due_s;
}

/* Waits until the next frame is due, and copies the scene and the orders. A delivery keeps the scene that it
 * started with. Returns false when the runner is to stop. */
static bool take_orders(gn_runner *runner) {
    gn_runner_orders *orders = &runner->orders, *taken = &runner->taken;
    const double idle_until_s = gn_now_s() + POLL_S;
    pthread_mutex_lock(&runner->mutex);
    while (!runner->stopping && gn_now_s() < due_s(runner, idle_until_s))
        gn_condition_wait_until(&runner->wake, &runner->mutex, due_s(runner, idle_until_s));
    if (runner->report.is_transport_locked)
        orders->transport = (gn_transport_controls){.is_paused = orders->transport.is_paused &&
                                                                 !gn_window_sinks_take_whole(&runner->sinks),
                                                    .loops = orders->transport.loops};
    else if (runner->input.pipeline && !runner->transport.owes_frame)
        gn_transport_obey(&runner->transport, runner->input.pipeline, &orders->transport);
    if (runner->delivery.stage == GN_DELIVERY_RENDERING) {
        taken->cancels_delivery = orders->cancels_delivery;
        taken->transport.is_paused = orders->cancels_delivery = false;
    } else if (!runner->owes_jobs_sinks) {
        *taken = *orders;
        runner->report.is_opening = orders->changes_input;
        runner->report.delivery = orders->delivers ? GN_DELIVERY_BAKING : runner->report.delivery;
        orders->switch_count = 0;
        orders->changes_input = orders->delivers = orders->cancels_delivery = false;
    }
    if (runner->delivery.stage != GN_DELIVERY_RENDERING)
        gn_scene_copy(runner->job->scene, &runner->scene);
    const bool goes_on = !runner->stopping;
    pthread_mutex_unlock(&runner->mutex);
    return goes_on;
}

static void carry_out_actions(gn_runner *runner) {
    gn_runner_orders *taken = &runner->taken;
    if (taken->changes_input)
        change_input(runner);
    for (int i = 0; i < taken->switch_count; i++)
        gn_window_sinks_toggle(&runner->sinks, &taken->switches[i], runner->input.pipeline);
    if (taken->delivers && runner->input.pipeline && runner->delivery.stage == GN_DELIVERY_IDLE) {
        gn_window_sinks_end(&runner->sinks, GN_END_RECORDINGS, runner->input.pipeline);
        runner->delivery = (gn_delivery){.stage = GN_DELIVERY_BAKING, .request = taken->delivery};
    }
    const gn_delivery_tools tools = delivery_tools(runner);
    if (taken->cancels_delivery)
        gn_delivery_cancel(&runner->delivery, &tools);
    taken->switch_count = 0;
    taken->changes_input = taken->delivers = taken->cancels_delivery = false;
}

static void end_clip(gn_runner *runner) {
    const bool loops = runner->taken.transport.loops;
    gn_window_sinks_end(&runner->sinks, loops ? GN_END_WHOLE_TAKES : GN_END_RECORDINGS,
                        runner->input.pipeline);
    if (loops)
        gn_transport_obey(&runner->transport, runner->input.pipeline,
                          &(gn_transport_controls){.seeks = true});
}

/* Returns false if the run cannot go on. */
static bool draw_frame(gn_runner *runner, bool *has_drawn, gn_error *error) {
    const bool was_rendering = runner->delivery.stage == GN_DELIVERY_RENDERING;
    runner->taken.settings.is_watched = !was_rendering && !gn_window_sinks_take_whole(&runner->sinks);
    const gn_turn turn =
        gn_transport_turn(&runner->transport, runner->input.pipeline, &runner->taken.transport,
                          &runner->scene, &runner->taken.settings, error);
    *has_drawn = turn == GN_TURN_ADVANCED || turn == GN_TURN_REPEATED;
    if (turn == GN_TURN_FAILED && runner->is_jobs_input)
        return false;
    if (turn == GN_TURN_FAILED) {
        gn_tell(listener_of(runner), "%s", error->message);
        close_input(runner);
        return true;
    }
    if (turn == GN_TURN_ENDED && !was_rendering)
        end_clip(runner);
    const gn_delivery_tools tools = delivery_tools(runner);
    gn_delivery_follow(&runner->delivery, &tools, turn);
    return true;
}

/* Judges the run as if it ended now. */
static bool has_succeeded(const gn_runner *runner, gn_error *error) {
    const gn_job *job = runner->job;
    if (runner->has_failed)
        return gn_fail(error, "%s", runner->failure.message);
    if (job->sink_count && !runner->report.pictures)
        return gn_fail(error, "%s: closed before the first frame, so nothing was written",
                       gn_sink_name(job->sinks[0].kind, job->sinks[0].target));
    return !runner->sinks.has_failed || gn_fail(error, "an output ended early; see above");
}

static void update_outcome(const gn_runner *runner) {
    gn_error error;
    gn_rescue_set_outcome(runner->job->pipeline.rescue, has_succeeded(runner, &error) ? NULL : error.message);
}

static bool play(gn_runner *runner, gn_error *error) {
    if (runner->input.pipeline && !gn_pipeline_start_drawing(runner->input.pipeline, error))
        return false;
    while (take_orders(runner)) {
        carry_out_actions(runner);
        runner->has_pending_models = gn_model_store_summarise(runner->models, &runner->scene).is_pending;
        bool has_drawn = false;
        if (runner->owes_jobs_sinks) {
            runner->owes_jobs_sinks = runner->has_pending_models;
            if (!runner->owes_jobs_sinks &&
                !gn_window_sinks_open_job(&runner->sinks, runner->input.pipeline, error))
                return false;
        } else if (runner->input.pipeline && !draw_frame(runner, &has_drawn, error)) {
            return false;
        }
        gn_window_sinks_collect(&runner->sinks, false);
        publish(runner, has_drawn);
        update_outcome(runner);
    }
    return true;
}

static void *run(void *argument) {
    gn_runner *runner = argument;
    runner->host.hold_context(runner->host.context, true);
    runner->has_failed = !play(runner, &runner->failure);
    update_outcome(runner);
    /* The window may be showing one of the pictures until it has noticed. */
    pthread_mutex_lock(&runner->mutex);
    runner->report.has_stopped = true;
    while (!runner->stopping)
        pthread_cond_wait(&runner->wake, &runner->mutex);
    pthread_mutex_unlock(&runner->mutex);
    gn_window_sinks_end(&runner->sinks, GN_END_ALL, runner->input.pipeline);
    gn_rescue_hold(runner->job->pipeline.rescue);
    gn_window_sinks_collect(&runner->sinks, true);
    update_outcome(runner);
    gn_rescue_release(runner->job->pipeline.rescue);
    if (runner->input.pipeline)
        gn_pipeline_tell_summary(runner->input.pipeline);
    close_input(runner);
    gn_outputs_destroy(&runner->sinks.outputs);
    gn_picture_swap_free(&runner->swap);
    runner->host.hold_context(runner->host.context, false);
    return NULL;
}

static bool open_first_input(gn_runner *runner, gn_error *error) {
    const gn_job *job = runner->job;
    const gn_input_choice choice = gn_input_choice_of(&job->pipeline);
    gn_pipeline_settings *settings = &runner->orders.settings;
    runner->input.options = job->pipeline;
    runner->input.options.outputs = runner->sinks.outputs;
    runner->input.options.capture.reconnect = true;
    if (gn_live_input_open(&runner->input, &choice, job->scene, runner->models, settings, error))
        return true;
    /* A kit, a look or a camera file that cannot be read is a mistake on the command line. */
    char name[GN_CAMERA_NAME_SIZE];
    gn_error absence;
    if (choice.input.text[0] || job->pipeline.capture.stream || job->sink_count ||
        gn_capture_camera_name(NULL, name, &absence))
        return false;
    gn_tell(listener_of(runner), "%s", absence.message);
    settings->observer = (gn_observer_settings){.saturation = 1,
                                                .match_camera = !job->pipeline.no_camera_match,
                                                .no_occlusion = job->pipeline.no_occlusion};
    return true;
}

gn_runner *gn_runner_create(const gn_job *job, gn_error *error) {
    gn_runner *runner = gn_alloc(1, sizeof *runner, error);
    if (!runner)
        return NULL;
    gn_condition_init(&runner->wake);
    pthread_mutex_init(&runner->mutex, NULL);
    runner->job = job;
    runner->sinks.job = job;
    runner->report.observation = &runner->observed.observation;
    runner->is_jobs_input = true;
    runner->owes_jobs_sinks = job->sink_count > 0;
    update_outcome(runner);
    if ((runner->models = gn_pipeline_load_models(&job->pipeline, job->scene, error)) &&
        (runner->sinks.outputs = gn_outputs_create(job->pipeline.rescue, error)) &&
        open_first_input(runner, error))
        update_report(runner);
    else
        gn_runner_destroy(&runner);
    return runner;
}

bool gn_runner_start(gn_runner *runner, gn_runner_host host, gn_error *error) {
    runner->host = host;
    runner->taken = runner->orders;
    return gn_thread_start(&runner->thread, run, runner, error);
}

bool gn_runner_stop(gn_runner *runner, gn_error *error) {
    gn_runner_lock(runner);
    runner->stopping = true;
    gn_runner_unlock(runner);
    gn_thread_join(&runner->thread);
    return has_succeeded(runner, error);
}

void gn_runner_destroy(gn_runner **runner) {
    gn_runner *old = *runner;
    if (!old)
        return;
    gn_runner_stop(old, NULL);
    gn_outputs_destroy(&old->sinks.outputs);
    gn_pipeline_destroy(&old->input.pipeline);
    gn_model_store_destroy(&old->models);
    pthread_cond_destroy(&old->wake);
    pthread_mutex_destroy(&old->mutex);
    free(old);
    *runner = NULL;
}

void gn_runner_lock(gn_runner *runner) {
    pthread_mutex_lock(&runner->mutex);
}

void gn_runner_unlock(gn_runner *runner) {
    pthread_cond_signal(&runner->wake);
    pthread_mutex_unlock(&runner->mutex);
}

gn_runner_orders *gn_runner_orders_of(gn_runner *runner) {
    return &runner->orders;
}

const gn_runner_report *gn_runner_report_of(const gn_runner *runner) {
    return &runner->report;
}

gn_model_store *gn_runner_models(const gn_runner *runner) {
    return runner->models;
}

const gn_handed_picture *gn_runner_take_picture(gn_runner *runner) {
    return runner->report.has_picture ? gn_picture_swap_take(&runner->swap) : NULL;
}
