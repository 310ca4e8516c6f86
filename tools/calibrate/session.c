#include "session.h"

#include <stdlib.h>

#include "io/image_file.h"

enum { LIVE_VIEWS = 10 };

/* These are thresholds on gn_target_placement_distance. */
static const float SAME_PHOTO = 0.02f, NEW_IN_VIDEO = 0.5f, NEW_LIVE = 1, STEADY = 0.15f;
static const double VIDEO_PERIOD_S = 0.095, FRAME_TIMEOUT_S = 0.1;

static bool detect_target(session *work, const gn_image *image, gn_error *error) {
    work->latest.count = 0;
    if (work->try_sheet && !gn_detect_sheet(&work->sheet, image, &work->latest, error))
        return false;
    if (work->latest.count)
        work->try_chessboard = false;
    if (work->try_chessboard && !gn_detect_chessboard(&work->chessboard, image, &work->latest, error))
        return false;
    if (work->try_chessboard && work->latest.count)
        work->try_sheet = false;
    return true;
}

static void read_tones(const session *work, const gn_image *image, gn_target_detection *detection) {
    if (work->try_sheet)
        gn_read_sheet_tones(&work->sheet, image, detection);
    else
        gn_read_chessboard_tones(&work->chessboard, image, detection);
}

/* The edges are slow to read, so only those of a view that is kept are. */
static bool add_view(session *work, const gn_image *image, float min_distance) {
    if (!gn_view_set_add(&work->views, &work->latest, min_distance))
        return false;
    read_tones(work, image, &work->views.views[work->views.count - 1]);
    return true;
}

typedef struct {
    int width, height; /* Size of the upright picture. */
    gn_orientation orientation;
    gn_target_detection detection;
} photo;

/* Returns the turn from one photo's upright picture to the sensor's, and on to the other's. */
static gn_orientation turn_between(const photo *from, const photo *to) {
    return gn_orientation_then(gn_orientation_inverse(from->orientation), to->orientation);
}

static bool same_sensor_size(const photo *a, const photo *b) {
    int width = a->width, height = a->height;
    gn_orient_size(turn_between(a, b), &width, &height);
    return width == b->width && height == b->height;
}

/* Returns a photo with the commonest size of sensor, and among those, with the commonest orientation. */
static const photo *most_usual(const photo *photos, int count) {
    const photo *best = photos;
    for (int i = 0, most = 0; i < count; i++) {
        int score = 0;
        for (const photo *other = photos; other < photos + count; other++)
            if (other->detection.count && same_sensor_size(other, &photos[i]))
                score += count + (gn_orientation_to_exif(other->orientation) ==
                                  gn_orientation_to_exif(photos[i].orientation));
        best = score > most ? &photos[i] : best;
        most = gn_max(score, most);
    }
    return best;
}

/* A mirrored picture is one of the mirrored target, which keeps the target's face toward the camera. */
static const gn_target_detection *turn_like(photo *turned, const photo *usual) {
    const gn_orientation turn = turn_between(turned, usual);
    gn_target_detection *detection = &turned->detection;
    for (int i = 0; i < detection->count; i++) {
        gn_orient_pixel(turn, turned->width, turned->height, detection->pixels[i].raw);
        gn_orient_direction((gn_orientation){.mirror = turn.mirror}, detection->points_mm[i].raw);
    }
    return detection;
}

bool gather_photos(session *work, char *const *paths, int count, gn_error *error) {
    gn_listener listener = gn_terminal_listener(work->terminal);
    photo *photos = gn_alloc((size_t)count, sizeof *photos, error);
    bool ok = photos != NULL;
    for (int i = 0; ok && i < count; i++) {
        gn_photo read = {0};
        gn_terminal_progress(work->terminal, "finding the target", (float)i / (float)count);
        ok = (!gn_terminal_interrupted() || gn_fail(error, "interrupted; nothing was written")) &&
             gn_photo_read(paths[i], (gn_photo_request){0}, (gn_listener){0}, &read, error) &&
             detect_target(work, &read.image, error);
        if (ok)
            read_tones(work, &read.image, &work->latest);
        photos[i] = (photo){.width = read.image.width,
                            .height = read.image.height,
                            .orientation = read.facts.orientation,
                            .detection = work->latest};
        gn_image_free(&read.image);
    }
    const photo *usual = ok ? most_usual(photos, count) : NULL;
    for (int i = 0; ok && i < count; i++) {
        work->views.width = usual->width;
        work->views.height = usual->height;
        work->orientation = usual->orientation;
        if (!photos[i].detection.count)
            gn_tell(listener, "%s: left out, since the target was not found in it", paths[i]);
        else if (!same_sensor_size(&photos[i], usual))
            gn_tell(listener, "%s: left out, since it is %d x %d and most are %d x %d", paths[i],
                    photos[i].width, photos[i].height, usual->width, usual->height);
        else if (!gn_view_set_add(&work->views, turn_like(&photos[i], usual), SAME_PHOTO))
            gn_tell(listener, "%s: left out, since it repeats another view", paths[i]);
    }
    free(photos);
    return ok;
}

bool gather_video(session *work, gn_capture *video, gn_error *error) {
    double looked_s = -INFINITY, duration_s = gn_capture_source(video)->duration_s;
    gn_frame frame;
    for (gn_capture_status status;
         (status = gn_capture_next(video, FRAME_TIMEOUT_S, &frame, error)) != GN_CAPTURE_ENDED;) {
        bool ok = status != GN_CAPTURE_FAILED &&
                  (!gn_terminal_interrupted() || gn_fail(error, "interrupted; nothing was written"));
        if (ok && status == GN_CAPTURE_FRAME && frame.time_s - looked_s >= VIDEO_PERIOD_S) {
            looked_s = frame.time_s;
            gn_terminal_progress(work->terminal, "finding the target",
                                 duration_s > 0 ? (float)(looked_s / duration_s) : 0);
            if ((ok = detect_target(work, &frame.image, error)))
                add_view(work, &frame.image, NEW_IN_VIDEO);
        }
        if (status == GN_CAPTURE_FRAME)
            gn_frame_free(&frame);
        if (!ok)
            return false;
    }
    return true;
}

static void update_advice(session *work) {
    gn_coverage coverage = gn_view_set_coverage(&work->views);
    const char *advice = gn_coverage_advice(&coverage);
    gn_calibration calibration;
    if (advice || work->views.count < LIVE_VIEWS)
        gn_error_set(&work->advice, "%s, and hold it still",
                     advice ? advice : "show the target nearer or farther");
    else
        work->complete = gn_calibrate(&work->views, &calibration, &work->advice);
}

bool take_live_frame(session *work, const gn_image *image, gn_error *error) {
    gn_target_placement placement = {0};
    if (!detect_target(work, image, error))
        return false;
    bool steady = gn_target_placement_of(&work->views, &work->latest, &placement) &&
                  gn_target_placement_distance(&placement, &work->last_placement) < STEADY;
    work->last_placement = placement;
    bool first = !work->advice.message[0], added = steady && add_view(work, image, NEW_LIVE);
    if (added)
        update_advice(work);
    else if (first)
        gn_error_set(&work->advice, "show the camera %s, and hold it still",
                     work->try_sheet ? "the kit's sheet or the whole chessboard" : "the whole chessboard");
    if (!work->complete && (first || added))
        gn_tell(gn_terminal_listener(work->terminal), "%s (views so far: %d)", work->advice.message,
                work->views.count);
    return true;
}

bool guide_in_terminal(session *work, gn_capture *webcam, gn_error *error) {
    bool ok = true;
    while (ok && !work->complete && !gn_terminal_interrupted()) {
        gn_frame frame;
        gn_capture_status status = gn_capture_next(webcam, FRAME_TIMEOUT_S, &frame, error);
        ok = status == GN_CAPTURE_FRAME ? take_live_frame(work, &frame.image, error)
                                        : status != GN_CAPTURE_FAILED;
        if (status == GN_CAPTURE_FRAME)
            gn_frame_free(&frame);
    }
    return ok;
}
