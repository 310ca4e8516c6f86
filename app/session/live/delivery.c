#include "session/live/delivery.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static void seek(const gn_delivery_tools *tools, double time_s) {
    gn_transport_obey(tools->transport, tools->pipeline,
                      &(gn_transport_controls){.seeks = true, .seek_s = time_s});
}

/* The ending stays, since it chooses the codec. */
static bool name_partial(gn_delivery *delivery, gn_error *error) {
    const char *target = delivery->request.target.text, *ending = strrchr(gn_path_name(target), '.');
    delivery->partial = delivery->request.target;
    gn_path stem;
    return delivery->request.kind != GN_SINK_VIDEO || !ending ||
           (gn_path_set(&stem, error, "%.*s-unfinished", (int)(ending - target), target) &&
            gn_path_unused(stem.text, ending, &delivery->partial, error));
}

static bool has_partial_name(const gn_delivery *delivery) {
    return strcmp(delivery->partial.text, delivery->request.target.text) != 0;
}

static bool abandon(void *context, gn_error *error) {
    (void)error;
    const gn_delivery *delivery = context;
    gn_outputs_rescue(delivery->outputs, delivery->sink);
    if (has_partial_name(delivery))
        remove(delivery->partial.text);
    return true;
}

static bool start_rendering(gn_delivery *delivery, const gn_delivery_tools *tools, gn_error *error) {
    gn_feed feed = gn_pipeline_feed(tools->pipeline);
    feed.is_live = false;
    feed.has_sound = feed.source.has_sound && delivery->request.has_sound;
    const gn_sink_request request = {.kind = delivery->request.kind, .target = delivery->partial.text};
    if (!name_partial(delivery, error) ||
        !(delivery->sink = gn_outputs_open(tools->outputs, &request, &feed, error)))
        return false;
    delivery->outputs = tools->outputs;
    delivery->rescue_step = (gn_rescue_step){.run = abandon, .context = delivery};
    gn_rescue_add(tools->rescue, &delivery->rescue_step);
    delivery->stage = GN_DELIVERY_RENDERING;
    delivery->progress = 0;
    delivery->resume_s = gn_pipeline_last_result(tools->pipeline).frame->time_s;
    seek(tools, 0);
    return true;
}

static bool prepare(gn_delivery *delivery, const gn_delivery_tools *tools, gn_error *error) {
    const gn_models_summary models = gn_model_store_summarise(tools->models, tools->scene);
    const float studied = gn_pipeline_last_result(tools->pipeline).studied;
    if (models.failure)
        return gn_fail(error, "nothing was exported, since an object would be missing: %s", models.failure);
    delivery->stage = models.is_pending ? GN_DELIVERY_BAKING : GN_DELIVERY_STUDYING;
    delivery->progress = models.is_pending ? models.progress : studied;
    return models.is_pending || studied < 1 || start_rendering(delivery, tools, error);
}

static bool close_sink(const gn_delivery *delivery, const gn_delivery_tools *tools, bool is_whole,
                       gn_error *error) {
    const char *partial = delivery->partial.text, *target = delivery->request.target.text;
    const bool ok = gn_outputs_close(tools->outputs, delivery->sink,
                                     gn_pipeline_last_result(tools->pipeline).shot, error);
    if (!has_partial_name(delivery))
        return ok;
    if (ok && is_whole)
        return rename(partial, target) == 0 ||
               gn_fail(error, "%s: cannot write it (%s), so the clip is in %s", target, strerror(errno),
                       partial);
    remove(partial);
    return ok;
}

static bool stop_rendering(gn_delivery *delivery, const gn_delivery_tools *tools, bool is_whole,
                           gn_error *error) {
    gn_rescue_hold(tools->rescue);
    const bool ok = close_sink(delivery, tools, is_whole, error);
    gn_rescue_remove(tools->rescue, &delivery->rescue_step);
    gn_rescue_release(tools->rescue);
    seek(tools, delivery->resume_s);
    delivery->stage = GN_DELIVERY_IDLE;
    return ok;
}

static bool render(gn_delivery *delivery, const gn_delivery_tools *tools, gn_turn turn, gn_error *error) {
    const gn_pipeline_result result = gn_pipeline_last_result(tools->pipeline);
    if (turn == GN_TURN_ADVANCED && result.source.duration_s > 0)
        delivery->progress = (float)(result.frame->time_s / result.source.duration_s);
    const bool is_whole = gn_is_clip(result.source) ? turn == GN_TURN_ENDED : turn != GN_TURN_WAITED;
    if (!is_whole && !gn_outputs_find(tools->outputs, delivery->sink)->failed)
        return true;
    if (!stop_rendering(delivery, tools, is_whole, error))
        return false;
    gn_tell(tools->listener, "exported %s", delivery->request.target.text);
    return true;
}

void gn_delivery_follow(gn_delivery *delivery, const gn_delivery_tools *tools, gn_turn turn) {
    gn_error error;
    if (delivery->stage == GN_DELIVERY_IDLE ||
        (delivery->stage == GN_DELIVERY_RENDERING ? render(delivery, tools, turn, &error)
                                                  : prepare(delivery, tools, &error)))
        return;
    delivery->stage = GN_DELIVERY_IDLE;
    gn_tell(tools->listener, "%s", error.message);
}

void gn_delivery_cancel(gn_delivery *delivery, const gn_delivery_tools *tools) {
    if (delivery->stage == GN_DELIVERY_IDLE)
        return;
    if (delivery->stage == GN_DELIVERY_RENDERING)
        stop_rendering(delivery, tools, false, NULL);
    delivery->stage = GN_DELIVERY_IDLE;
    gn_tell(tools->listener, "the export of %s was cancelled", delivery->request.target.text);
}
