/* Gives an input's frames, each with its observation. A video's come from its study once that is ready. Until
 * then, and for any other input, an observer follows the frames as they come. A player needs no OpenGL. Use
 * it from one thread at a time. */
#pragma once

#include "camera/capture/capture.h"
#include "session/lookahead.h"
#include "session/studier.h"

/* The strings are borrowed, and must outlive the player. */
typedef struct {
    gn_capture_options capture;
    const char *camera_path; /* This is as in gn_source_start. */
    gn_light_options light;
    bool waits_for_study; /* A video gives no frame until it has been studied, so every run is the same. */
} gn_player_options;

/* Zero a player before gn_player_open, and do not move it afterwards. Others may read the first part. */
typedef struct {
    gn_capture *capture;
    gn_camera camera;
    gn_observer *observer;        /* Only its constant parts may be used. */
    gn_frame frame;               /* This is the last frame given. It has no pixels before the first. */
    gn_kept_observation observed; /* Before the first frame, it has only its guidance and its kit. */
    bool has_jumped;              /* That frame came by a seek. */

    gn_study_options study;
    bool waits_for_study;
    gn_studier *studier; /* It is NULL unless the input is a video. */
    gn_lookahead lookahead;
    gn_frame next;        /* If it has pixels, it was taken from the capture, and has yet to be observed. */
    double place_s;       /* This is the frame's time in the input, which repeating it does not change. */
    bool is_seeking;      /* The next frame is a seek's. */
    bool is_stepping;     /* A seek asked for the next frame, so the last must come again if there is none. */
    bool observer_is_off; /* The observer's last frame is not the one before its next. */
    gn_observer_settings observed_with; /* The observation was made or recalled with these. */
} gn_player;

/* Close the player whether or not this succeeds. */
bool gn_player_open(gn_player *player, const gn_player_options *options, gn_error *error);
void gn_player_close(gn_player *player);

/* Starts the work on the first frames, and on the study. Call it once, before the first frame. */
bool gn_player_start(gn_player *player, const gn_observer_settings *settings, gn_error *error);

/* Replaces the frame and its observation, and waits at most `timeout_s` for the input or the study. */
gn_capture_status gn_player_next(gn_player *player, const gn_observer_settings *settings, double timeout_s,
                                 gn_error *error);

/* Brings the frame's observation up to date, as if the frame came again `elapsed_s` later. */
bool gn_player_repeat(gn_player *player, const gn_observer_settings *settings, double elapsed_s,
                      gn_error *error);

/* These are as gn_pipeline_seek and gn_pipeline_seek_by. */
void gn_player_seek(gn_player *player, double time_s);
void gn_player_seek_by(gn_player *player, int frames);

/* These change while the study runs, even between calls. */
gn_source gn_player_source(const gn_player *player);
gn_studier_status gn_player_study_status(const gn_player *player);
