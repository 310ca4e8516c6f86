#include "output/handover/export.h"

#include <stdlib.h>
#include <unistd.h>

#include "core/threads.h"
#include "io/file.h"
#include "io/image_file.h"
#include "output/handover/folder.h"
#include "output/handover/frame_writers.h"
#include "output/handover/lens_map.h"
#include "output/handover/record.h"
#include "output/handover/scene_glb.h"
#include "output/handover/shot_json.h"
#include "render/renderer.h"

#define SCRIPT "blender.py"
#define SHOT "shot.json"
#define SCENE "scene.glb"
#define LIGHT "light.exr"
#define OCCLUDER "set/occluder.glb"
#define DESK "set/desk.png"
#define LENS_MAP "set/lens.exr"
#define PHOTO "footage/gnomon-photo.png"

/* Blender's own reading of videos differs from ours, and between its versions, in rotation, colour and uneven
 * frame rates. So it gets the very frames that were tracked, which also lets the folder be moved. */
static const gn_series FOOTAGE = {"footage/gnomon-frame.", ".jpg"},
                       MATTES = {"footage/gnomon-matte.", ".png"}, SKIES = {"set/sky.", ".exr"};

static const double USUAL_INTERVAL_S = 1.0 / 30;

typedef struct {
    gn_folder folder;
    gn_listener listener;
    gn_source_kind kind;
    gn_bytes script;
    gn_frame_writers *writers;
    bool failed;
    int dropped;
    gn_record record;
} export_sink;

/* Either image may be empty. */
typedef struct {
    int number;
    bool is_photo;
    gn_image frame, matte;
} frame_job;

/* The script goes first and comes last, so a folder that has one holds one whole export. */
static bool remove_earlier_export(const void *context, gn_error *error) {
    static const char *const FILES[] = {SCRIPT, SHOT, SCENE, LIGHT, OCCLUDER, DESK, LENS_MAP, PHOTO};
    for (int i = 0; i < GN_COUNT(FILES); i++)
        if (!gn_folder_remove(context, FILES[i], error))
            return false;
    return gn_folder_remove_series(context, FOOTAGE, error) &&
           gn_folder_remove_series(context, MATTES, error) && gn_folder_remove_series(context, SKIES, error);
}

static bool write_frame(const void *context, const void *job, gn_error *error) {
    const frame_job *own = job;
    gn_path path;
    return (!own->frame.pixels ||
            ((own->is_photo ? gn_folder_file(context, PHOTO, &path, error)
                            : gn_folder_numbered(context, FOOTAGE, own->number, &path, error)) &&
             gn_image_write(path.text, &own->frame, error))) &&
           (!own->matte.pixels || (gn_folder_numbered(context, MATTES, own->number, &path, error) &&
                                   gn_image_write(path.text, &own->matte, error)));
}

static void release_frame(void *job) {
    frame_job *own = job;
    gn_image_free(&own->frame);
    gn_image_free(&own->matte);
}

static void destroy(export_sink *own) {
    gn_record_free(&own->record);
    free(own->script.data);
    free(own);
}

static void *open_export(const gn_sink_request *request, const gn_feed *feed, gn_error *error) {
    export_sink *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->listener = feed->listener;
    own->kind = feed->source.kind;
    own->record.interval_s = feed->source.interval_s > 0 ? feed->source.interval_s : USUAL_INTERVAL_S;
    const gn_frame_writers_options writing = {.context = &own->folder,
                                              .job_size = sizeof(frame_job),
                                              .begin = remove_earlier_export,
                                              .write = write_frame,
                                              .release = release_frame};
    gn_path script;
    if (gn_path_of_data("assets/handover/" SCRIPT, &script, error) &&
        gn_file_read(script.text, GN_MEGABYTES(1), &own->script, error) &&
        gn_folder_open(&own->folder, request->target, feed->footage, error) &&
        (own->writers = gn_frame_writers_start(&writing, error)))
        return own;
    destroy(own);
    return NULL;
}

/* An export of a file must have all its frames, so only a webcam's are dropped. */
static bool add_to_export(void *sink, const gn_shot *shot, gn_error *error) {
    export_sink *own = sink;
    gn_cast_follow(&own->record.cast, shot);
    if (own->kind == GN_SOURCE_WEBCAM && !gn_frame_writers_have_room(own->writers)) {
        own->dropped++;
        return true;
    }
    frame_job job = {.number = own->record.frame_count + 1, .is_photo = own->kind == GN_SOURCE_PHOTO};
    if (((job.is_photo && job.number > 1) || gn_image_copy(&shot->frame->image, &job.frame, error)) &&
        gn_renderer_read_foreground(shot->renderer, &job.matte, error) &&
        gn_record_add(&own->record, shot, job.matte.pixels != NULL, own->listener, error)) {
        own->failed = !gn_frame_writers_add(own->writers, &job, error);
        return !own->failed;
    }
    own->failed = true;
    release_frame(&job);
    return gn_fail_in(error, own->folder.path.text);
}

static bool has_mattes(const gn_record *record) {
    for (int i = 0; i < record->frame_count; i++)
        if (record->frames[i].has_matte)
            return true;
    return false;
}

/* A sequence may have no gaps. Its blank mattes are links to one file, where the file system has links. */
static bool write_blank_mattes(const export_sink *own, gn_error *error) {
    const gn_record *record = &own->record;
    gn_image blank;
    if (!gn_image_alloc(&blank, record->camera.width, record->camera.height, error))
        return false;
    memset(blank.pixels, 0, (size_t)blank.stride * (size_t)blank.height);
    gn_path path, written = {""};
    bool ok = true;
    for (int i = 0; ok && i < record->frame_count; i++) {
        if (record->frames[i].has_matte)
            continue;
        ok = gn_folder_numbered(&own->folder, MATTES, i + 1, &path, error) &&
             (link(written.text, path.text) == 0 || gn_image_write(path.text, &blank, error));
        written = path;
    }
    gn_image_free(&blank);
    return ok;
}

typedef struct {
    const export_sink *sink;
    gn_error failures[GN_MAX_LIGHT_KEYS];
} sky_jobs;

static void write_sky(void *context, int key) {
    sky_jobs *jobs = context;
    const gn_light_keys *keys = &jobs->sink->record.lights;
    const int number = gn_sky_number(keys, key);
    gn_error *error = &jobs->failures[key];
    gn_light sky;
    gn_disc_lamp lamps[GN_MAX_LOBES];
    gn_path path;
    gn_light_split_lamps(&keys->keys[key].light, &sky, lamps);
    if (number ? gn_folder_numbered(&jobs->sink->folder, SKIES, number, &path, error)
               : gn_folder_file(&jobs->sink->folder, LIGHT, &path, error))
        gn_light_write(path.text, &sky, error);
}

static bool write_skies(const export_sink *own, gn_error *error) {
    sky_jobs jobs = {.sink = own};
    gn_parallel_for(own->record.lights.count, write_sky, &jobs, (gn_progress){0});
    for (int key = 0; key < own->record.lights.count; key++)
        if (jobs.failures[key].message[0])
            return gn_fail(error, "%s", jobs.failures[key].message);
    return true;
}

static const char *first_of(gn_series series, gn_path *name) {
    gn_path_set(name, NULL, "%s0001%s", series.stem, series.ending);
    return name->text;
}

static bool write_shot(export_sink *own, gn_error *error) {
    gn_record *record = &own->record;
    const gn_folder *folder = &own->folder;
    gn_path path, names[3];
    const gn_shot_files files = {.footage =
                                     own->kind == GN_SOURCE_PHOTO ? PHOTO : first_of(FOOTAGE, &names[0]),
                                 .footage_is_still = own->kind == GN_SOURCE_PHOTO,
                                 .mattes = has_mattes(record) ? first_of(MATTES, &names[1]) : NULL,
                                 .skies = record->lights.count > 1 ? first_of(SKIES, &names[2]) : NULL,
                                 .desk = record->desk.merit ? DESK : NULL,
                                 .lens_map = gn_camera_is_distorted(&record->camera) ? LENS_MAP : NULL};
    return gn_folder_file(folder, SCENE, &path, error) &&
           gn_scene_glb_write(path.text, record, own->listener, error) &&
           gn_folder_file(folder, OCCLUDER, &path, error) &&
           gn_occluder_glb_write(path.text, record, error) && write_skies(own, error) &&
           (!files.mattes || write_blank_mattes(own, error)) &&
           (!files.desk || (gn_folder_file(folder, DESK, &path, error) &&
                            gn_desk_texture_write(&record->desk, &record->occluder, path.text, error))) &&
           (!files.lens_map || (gn_folder_file(folder, LENS_MAP, &path, error) &&
                                gn_lens_map_write(path.text, &record->camera, error))) &&
           gn_folder_file(folder, SHOT, &path, error) &&
           gn_shot_json_write(path.text, record, &files, error) &&
           gn_folder_file(folder, SCRIPT, &path, error) &&
           gn_file_write(path.text, own->script.data, own->script.size, error);
}

static void tell_differences(const export_sink *own) {
    const gn_record *record = &own->record;
    const char *folder = own->folder.path.text;
    const double interval_s = gn_record_interval_s(record);
    double drift_s = 0;
    int untracked = 0;
    for (int i = 0; i < record->frame_count; i++) {
        drift_s = fmax(drift_s, fabs(record->frames[i].time_s - i * interval_s));
        untracked += !record->frames[i].is_tracked;
    }
    if (record->has_look)
        gn_tell(own->listener, "%s: Blender has no form for the look, so the objects are exported without it",
                folder);
    if (untracked)
        gn_tell(own->listener,
                "%s: %d of %d frames have no track; the camera holds still in them, and the objects fade",
                folder, untracked, record->frame_count);
    if (own->dropped)
        gn_tell(own->listener, "%s: %d frames came too quickly to be written, and are left out", folder,
                own->dropped);
    if (drift_s > interval_s)
        gn_tell(own->listener,
                "%s: the frames came unevenly; Blender plays them at an even %.2f a second, up to %.2f s off "
                "their times",
                folder, 1 / interval_s, drift_s);
}

static bool close_export(void *sink, const gn_shot *last, gn_error *error) {
    export_sink *own = sink;
    const char *folder = own->folder.path.text;
    /* A photo that is on show already gives no further frame. */
    bool ok = own->record.frame_count || own->failed ||
              (last ? add_to_export(own, last, error)
                    : gn_fail(error, "%s: there is no frame to write yet", folder));
    ok = gn_frame_writers_finish(&own->writers, error) && ok;
    if (ok && !own->failed) {
        ok = (gn_record_complete(&own->record, error) || gn_fail_in(error, folder)) && write_shot(own, error);
        if (ok)
            tell_differences(own);
    }
    destroy(own);
    return ok;
}

const gn_sink_type gn_export_sink = {open_export, add_to_export, close_export};
