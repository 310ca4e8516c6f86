#include "session/player.h"

#include "camera/capture/start.h"
#include "core/clock.h"

static gn_source_kind kind_of(const gn_player *player) {
    return gn_capture_source(player->capture)->kind;
}

bool gn_player_open(gn_player *player, const gn_player_options *options, gn_error *error) {
    bool calibrated = false;
    gn_capture_options capture = options->capture;
    capture.keeps_yuv = true;
    if (!(player->capture =
              gn_source_start(&capture, options->camera_path, &player->camera, &calibrated, error)))
        return false;
    player->waits_for_study = options->waits_for_study;
    player->study = (gn_study_options){
        .capture = options->capture,
        .observer = {.subject = gn_subject_for(options->light.method),
                     .light = options->light,
                     .camera = calibrated ? &player->camera : NULL,
                     .guessed_focal_px = gn_capture_source(player->capture)->facts.focal_px,
                     .width = player->camera.width,
                     .height = player->camera.height,
                     .live = kind_of(player) == GN_SOURCE_WEBCAM},
        .model = &player->observed.observation};
    if (!(player->observer = gn_observer_create(&player->study.observer, error)))
        return false;
    gn_observation_keep(gn_observer_result(player->observer), NULL, &player->observed);
    return gn_lookahead_init(&player->lookahead, player->observer, error);
}

void gn_player_close(gn_player *player) {
    gn_capture_stop(&player->capture);
    gn_studier_destroy(&player->studier); /* It borrows the observer's kit. */
    gn_lookahead_free(&player->lookahead);
    gn_observer_destroy(&player->observer);
    gn_frame_free(&player->next);
    gn_frame_free(&player->frame);
}

static gn_studies studies_of(const gn_player *player) {
    return player->studier ? gn_studier_result(player->studier) : (gn_studies){0};
}

static void begin_observing(gn_player *player, gn_frame *frame, const gn_observer_settings *settings,
                            bool needed_now) {
    if (player->observer_is_off)
        gn_observer_cut(player->observer);
    player->observer_is_off = false;
    gn_lookahead_begin(&player->lookahead, frame, settings, needed_now);
}

static bool finish_observing(gn_player *player, gn_error *error) {
    player->observed_with = player->lookahead.settings;
    return gn_lookahead_finish(&player->lookahead, &player->frame, &player->observed, error);
}

/* Takes back the frame that is being observed in advance. */
static void cancel_lookahead(gn_player *player) {
    if (!player->lookahead.pending)
        return;
    gn_lookahead_cancel(&player->lookahead, &player->next);
    player->observer_is_off = true;
}

/* Starts observing a file's next frame. A webcam's is not taken early, because a newer one may arrive first.
 * Nor is the one after a seek, which is often followed by another. */
static void look_ahead(gn_player *player, const gn_observer_settings *settings) {
    gn_frame next;
    if (kind_of(player) != GN_SOURCE_WEBCAM && !player->has_jumped && !studies_of(player).current &&
        gn_capture_next(player->capture, 0, &next, NULL) == GN_CAPTURE_FRAME)
        begin_observing(player, &next, settings, false);
}

bool gn_player_start(gn_player *player, const gn_observer_settings *settings, gn_error *error) {
    player->study.settings = *settings;
    if (kind_of(player) == GN_SOURCE_VIDEO &&
        !(player->studier = gn_studier_create(&player->study, !player->waits_for_study, error)))
        return false;
    if (!player->studier || !player->waits_for_study)
        look_ahead(player, settings);
    return true;
}

/* Returns the frame's number in a study, or -1. A file that is still growing has frames beyond its study. */
static int number_in(const gn_player *player, const gn_study *study) {
    return study ? gn_study_find(study, player->place_s, player->study.capture.loop) : -1;
}

static bool recall(gn_player *player, const gn_study *study, const gn_observer_settings *settings,
                   gn_error *error) {
    player->observed_with = *settings;
    return gn_study_recall(study, number_in(player, study), &player->frame, settings, &player->observed,
                           error);
}

/* While a study is redone, the old one stands in for the frames that the observer cannot place by itself. */
static bool fall_back(gn_player *player, const gn_observer_settings *settings, gn_error *error) {
    const gn_observation *seen = &player->observed.observation;
    const gn_study *stale = studies_of(player).stale;
    return (gn_observation_has_pose(seen) && seen->has_light) || number_in(player, stale) < 0 ||
           recall(player, stale, settings, error);
}

/* Observes the frame that has just been taken, or that is to be observed again. */
static bool observe(gn_player *player, const gn_observer_settings *settings, gn_error *error) {
    const gn_study *study = studies_of(player).current;
    if (number_in(player, study) >= 0) {
        player->observer_is_off = true;
        return recall(player, study, settings, error);
    }
    begin_observing(player, &player->frame, settings, true);
    return finish_observing(player, error) && fall_back(player, settings, error);
}

static void seek(gn_player *player, gn_video_place place) {
    if (!player->studier)
        return;
    cancel_lookahead(player);
    gn_frame_free(&player->next);
    gn_capture_seek(player->capture, place);
    player->is_seeking = player->observer_is_off = true;
    player->is_stepping = false;
}

static void seek_from_frame(gn_player *player, int frames) {
    seek(player, (gn_video_place){.time_s = player->place_s, .frames = frames, .is_looped = true});
}

void gn_player_seek(gn_player *player, double time_s) {
    seek(player, (gn_video_place){.time_s = time_s});
}

/* The next frame has been decoded already, so a step on needs no seek. */
void gn_player_seek_by(gn_player *player, int frames) {
    if (frames == 1 && !player->is_seeking)
        player->is_stepping = true;
    else
        seek_from_frame(player, player->frame.image.pixels ? frames : gn_max(frames, 1) - 1);
}

static gn_capture_status take_frame(gn_player *player, double timeout_s, gn_error *error) {
    gn_capture_status status = player->next.image.pixels
                                   ? GN_CAPTURE_FRAME
                                   : gn_capture_next(player->capture, timeout_s, &player->next, error);
    if (status == GN_CAPTURE_ENDED && player->is_stepping && player->studier) {
        seek_from_frame(player, 0);
        status = gn_capture_next(player->capture, timeout_s, &player->next, error);
    }
    if (status != GN_CAPTURE_FRAME)
        return status;
    gn_frame_free(&player->frame);
    player->frame = player->next;
    player->next = (gn_frame){0};
    return status;
}

gn_capture_status gn_player_next(gn_player *player, const gn_observer_settings *settings, double timeout_s,
                                 gn_error *error) {
    const double deadline_s = gn_now_s() + timeout_s;
    if (player->studier &&
        !gn_studier_update(player->studier, settings, player->waits_for_study ? timeout_s : 0) &&
        player->waits_for_study)
        return GN_CAPTURE_WAITING;
    if (studies_of(player).current ||
        (player->studier && !gn_observer_settings_equal(settings, &player->lookahead.settings)))
        cancel_lookahead(player);
    const bool is_ahead = player->lookahead.pending;
    const gn_capture_status status =
        is_ahead ? GN_CAPTURE_FRAME : take_frame(player, fmax(deadline_s - gn_now_s(), 0), error);
    if (status != GN_CAPTURE_FRAME)
        return status;
    player->place_s = is_ahead ? player->lookahead.frame.time_s : player->frame.time_s;
    player->has_jumped = player->is_seeking;
    player->is_seeking = player->is_stepping = false;
    if (is_ahead ? !finish_observing(player, error) || !fall_back(player, settings, error)
                 : !observe(player, settings, error))
        return GN_CAPTURE_FAILED;
    look_ahead(player, settings);
    return GN_CAPTURE_FRAME;
}

/* A photo goes on being observed while its clock runs, since its light is refined. Any other frame is
 * observed again only for new settings, and then as after a cut, so that they show at once. */
bool gn_player_repeat(gn_player *player, const gn_observer_settings *settings, double elapsed_s,
                      gn_error *error) {
    player->frame.time_s += elapsed_s;
    player->has_jumped = false;
    if (player->studier)
        gn_studier_update(player->studier, settings, 0);
    const bool runs = kind_of(player) == GN_SOURCE_PHOTO && elapsed_s > 0;
    if (!runs && number_in(player, studies_of(player).current) < 0 &&
        gn_observer_settings_equal(settings, &player->observed_with))
        return true;
    cancel_lookahead(player);
    player->observer_is_off |= !runs;
    const bool ok = observe(player, settings, error);
    player->observer_is_off |= player->is_seeking;
    return ok;
}

gn_studier_status gn_player_study_status(const gn_player *player) {
    return player->studier ? gn_studier_status_of(player->studier) : (gn_studier_status){.progress = 1};
}

gn_source gn_player_source(const gn_player *player) {
    gn_source source = *gn_capture_source(player->capture);
    const double studied_s = gn_player_study_status(player).duration_s;
    source.duration_s = studied_s > 0 && !player->study.capture.loop ? studied_s : source.duration_s;
    return source;
}
