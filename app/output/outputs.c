#include "output/outputs.h"

#include <stdlib.h>
#include <string.h>

#include "output/handover/export.h"
#include "output/handover/passes.h"
#include "output/take.h"

static const gn_sink_type *const TYPES[GN_SINK_KINDS] = {
    [GN_SINK_VIDEO] = &gn_video_sink,
    [GN_SINK_STILL] = &gn_still_sink,
    [GN_SINK_PASSES] = &gn_passes_sink,
    [GN_SINK_EXPORT] = &gn_export_sink,
};

typedef struct {
    gn_sink_status status;
    void *state;
    gn_error failure;
} open_sink;

struct gn_outputs {
    open_sink sinks[GN_MAX_SINKS];
    int count, last_id;
};

gn_outputs *gn_outputs_create(gn_error *error) {
    return gn_alloc(1, sizeof(gn_outputs), error);
}

void gn_outputs_destroy(gn_outputs **outputs) {
    while (*outputs && (*outputs)->count)
        gn_outputs_close(*outputs, (*outputs)->sinks[0].status.id, NULL, NULL);
    free(*outputs);
    *outputs = NULL;
}

int gn_outputs_open(gn_outputs *outputs, const gn_sink_request *request, const gn_feed *feed,
                    gn_error *error) {
    if (outputs->count == GN_MAX_SINKS)
        return gn_fail(error, "%s: there can be at most %d outputs at once", request->target, GN_MAX_SINKS);
    open_sink *sink = &outputs->sinks[outputs->count];
    *sink = (open_sink){.status = {.id = ++outputs->last_id, .kind = request->kind}};
    if (!gn_path_set(&sink->status.target, error, "%s", request->target) ||
        !(sink->state = TYPES[request->kind]->open(request, feed, error)))
        return 0;
    outputs->count++;
    return sink->status.id;
}

void gn_outputs_add(gn_outputs *outputs, const gn_shot *shot) {
    for (open_sink *sink = outputs->sinks; sink < outputs->sinks + outputs->count; sink++)
        if (!sink->status.failed) {
            sink->status.failed = !TYPES[sink->status.kind]->add(sink->state, shot, &sink->failure);
            sink->status.frames++;
        }
}

bool gn_outputs_close(gn_outputs *outputs, int id, const gn_shot *last, gn_error *error) {
    for (int i = 0; i < outputs->count; i++) {
        open_sink *sink = &outputs->sinks[i];
        if (sink->status.id != id)
            continue;
        const bool ok = TYPES[sink->status.kind]->close(sink->state, last, error) &&
                        (!sink->status.failed || gn_fail(error, "%s", sink->failure.message));
        memmove(sink, sink + 1, (size_t)(--outputs->count - i) * sizeof *sink);
        return ok;
    }
    return true;
}

const gn_sink_status *gn_outputs_status(const gn_outputs *outputs, int index) {
    return index < outputs->count ? &outputs->sinks[index].status : NULL;
}
