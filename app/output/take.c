#include "output/take.h"

static bool deliver_pending(gn_take *take, gn_error *error) {
    if (!take->readback.pending)
        return true;
    if (!gn_readback_finish(&take->readback, &take->pending.image, error))
        return false;
    take->failed |= !gn_recorder_add(take->recorder, &take->pending);
    return true;
}

bool gn_take_add(gn_take *take, const gn_frame *frame, GLuint framebuffer, gn_error *error) {
    if (!take->recorder || take->failed)
        return true;
    if (!deliver_pending(take, error))
        return false;
    take->pending = (gn_frame){.index = frame->index, .time_s = frame->time_s};
    gn_readback_start(&take->readback, framebuffer, frame->image.width, frame->image.height);
    return true;
}

bool gn_take_finish(gn_take *take, gn_error *error) {
    bool delivered = deliver_pending(take, error);
    gn_readback_free(&take->readback);
    take->failed = false;
    return gn_recorder_finish(&take->recorder, error) && delivered;
}
