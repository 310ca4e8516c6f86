#include "output/handover/passes.h"

static void *refuse(const gn_sink_request *request, const gn_feed *feed, gn_error *error) {
    (void)feed;
    gn_error_set(error, "%s: this output is not available yet", request->target);
    return NULL;
}

const gn_sink_type gn_passes_sink = {refuse, NULL, NULL};
