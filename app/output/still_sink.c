/* Writes images: the last picture under the target's name, or each one numbered by its pattern. */
#include <stdlib.h>

#include "io/image_file.h"
#include "io/module.h"
#include "output/picture_sink.h"
#include "output/targets.h"

typedef struct {
    const gn_sink_request *request;
    int64_t count;
    const gn_image *latest;
} stills;

static void *open_stills(const gn_sink_setup *setup, gn_error *error) {
    /* Loading the codecs takes as long as several frames, which a live sequence would otherwise drop. */
    const bool is_ready = setup->request.kind == GN_SINK_STILL || gn_module_codecs(error);
    stills *own = is_ready ? gn_alloc(1, sizeof *own, error) : NULL;
    if (own)
        own->request = &setup->request;
    return own;
}

static bool write_still(void *sink, const gn_picture *picture, const gn_stamp *stamp, gn_error *error) {
    (void)stamp;
    stills *own = sink;
    gn_path numbered;
    own->latest = &picture->image;
    return own->request->kind == GN_SINK_STILL ||
           (gn_numbered_name(own->request->target, ++own->count, &numbered, error) &&
            gn_image_write(numbered.text, own->latest, error));
}

static bool close_stills(void *sink, bool has_failed, gn_error *error) {
    stills *own = sink;
    const char *target = own->request->target;
    const bool ok =
        has_failed || ((own->latest || gn_fail(error, "%s: there is no frame to write yet", target)) &&
                       (own->request->kind != GN_SINK_STILL || gn_image_write(target, own->latest, error)));
    free(own);
    return ok;
}

const gn_picture_sink_type gn_still_sink = {.open = open_stills, .write = write_still, .close = close_stills};
