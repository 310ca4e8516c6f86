#include "output/handover/passes.h"

#include <stdlib.h>

#include "io/image_file.h"
#include "output/handover/folder.h"
#include "output/handover/frame_writers.h"
#include "output/handover/pass_pictures.h"
#include "render/renderer.h"

/* Users keep plates of their own beside the passes, so ours have a name that they would not choose. */
static const gn_series OBJECTS = {"objects.", ".exr"}, SHADOW = {"shadow.", ".exr"},
                       PLATE = {"gnomon-plate.", ".png"};

typedef struct {
    gn_folder folder;
    gn_listener listener;
    bool is_live;
    bool writes_plates; /* No file holds the frames as the passes fit them. */
    gn_frame_writers *writers;
    int64_t frames, dropped;
} passes_sink;

typedef struct {
    int64_t number;
    gn_separation separation;
    gn_image plate; /* It may be empty. */
} frame_job;

static bool remove_earlier_run(const void *context, gn_error *error) {
    return gn_folder_remove_series(context, OBJECTS, error) &&
           gn_folder_remove_series(context, SHADOW, error) && gn_folder_remove_series(context, PLATE, error);
}

static bool write_frame(const void *context, const void *job, gn_error *error) {
    const frame_job *frame = job;
    gn_pass_pictures passes;
    gn_path path;
    const bool ok = gn_pass_pictures_solve(&frame->separation, &passes, error) &&
                    gn_folder_numbered(context, SHADOW, frame->number, &path, error) &&
                    gn_half_picture_write(path.text, &passes.shadow, error) &&
                    gn_folder_numbered(context, OBJECTS, frame->number, &path, error) &&
                    gn_half_picture_write(path.text, &passes.objects, error);
    gn_pass_pictures_free(&passes);
    return ok && (!frame->plate.pixels || (gn_folder_numbered(context, PLATE, frame->number, &path, error) &&
                                           gn_image_write(path.text, &frame->plate, error)));
}

static void release_frame(void *job) {
    frame_job *frame = job;
    gn_separation_free(&frame->separation);
    gn_image_free(&frame->plate);
}

static void *open_passes(const gn_sink_request *request, const gn_feed *feed, gn_error *error) {
    passes_sink *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->listener = feed->listener;
    own->is_live = feed->is_live;
    own->writes_plates = !feed->footage || feed->is_mirrored || feed->source.pixel_aspect > 0;
    const gn_frame_writers_options writing = {.context = &own->folder,
                                              .job_size = sizeof(frame_job),
                                              .yields = feed->is_live,
                                              .begin = remove_earlier_run,
                                              .write = write_frame,
                                              .release = release_frame};
    if (gn_folder_open(&own->folder, request->target, feed->footage, error) &&
        (own->writers = gn_frame_writers_start(&writing, error)))
        return own;
    free(own);
    return NULL;
}

static bool add_to_passes(void *sink, const gn_shot *shot, gn_error *error) {
    passes_sink *own = sink;
    frame_job job = {.number = ++own->frames};
    if (own->is_live && !gn_frame_writers_have_room(own->writers)) {
        own->dropped++;
        return true;
    }
    if (gn_renderer_separate(shot->renderer, &job.separation, error) &&
        (!own->writes_plates || gn_image_copy(&shot->frame->image, &job.plate, error)))
        return gn_frame_writers_add(own->writers, &job, error);
    release_frame(&job);
    return gn_fail_in(error, own->folder.path.text);
}

static bool close_passes(void *sink, const gn_shot *last, gn_error *error) {
    passes_sink *own = sink;
    /* A photo that is on show already gives no further frame. */
    bool ok =
        own->frames || (last ? add_to_passes(own, last, error)
                             : gn_fail(error, "%s: there is no frame to write yet", own->folder.path.text));
    ok = gn_frame_writers_finish(&own->writers, error) && ok;
    if (own->dropped)
        gn_tell(own->listener,
                "%s: %lld of %lld frames came too quickly to be written, so their numbers are missing",
                own->folder.path.text, (long long)own->dropped, (long long)own->frames);
    free(own);
    return ok;
}

const gn_sink_type gn_passes_sink = {open_passes, add_to_passes, close_passes};
