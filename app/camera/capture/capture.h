/* Reads frames from a webcam, a network camera, a video or a photo, on a thread of its own. Use a capture
 * from one thread at a time. */
#pragma once

#include "camera/capture/video_file.h"
#include "io/photo/photo.h"

typedef struct gn_capture gn_capture;

typedef struct {
    const char *input;    /* A device's path or number, a video or a photo. NULL means the stream, or else the
                             first webcam. */
    const char *stream;   /* The address of a network camera, or NULL. */
    int width, height;    /* Size to ask of a webcam, in pixels. Zero means 1280 x 720. */
    bool mirror;          /* Whether to flip each frame left to right. */
    bool loop;            /* Whether a video starts again at its end. */
    bool keeps_yuv;       /* Whether a video's frames keep their `yuv`, where a recording can use it. */
    bool reconnect;       /* Whether to wait for a failed webcam to come back, instead of failing. */
    gn_listener listener; /* Receiver of warnings, which the capture thread also calls. */
} gn_capture_options;

static inline bool gn_capture_uses_stream(const gn_capture_options *options) {
    return options->stream && !options->input;
}

enum { GN_CAMERA_NAME_SIZE = 64 };

typedef enum {
    GN_SOURCE_WEBCAM, /* A webcam or a network camera hands over only its newest frame. */
    GN_SOURCE_VIDEO,  /* A video drops no frame. */
    GN_SOURCE_PHOTO   /* A photo gives one frame, and ends. */
} gn_source_kind;

typedef struct {
    gn_source_kind kind;
    int width, height;
    double interval_s;   /* Nominal time between frames. */
    double duration_s;   /* Length of a video, or 0 if it is unknown or endless. */
    bool has_sound;      /* Whether the source is a video that has sound and does not loop. */
    double origin_s;     /* Timestamp of a video's first frame, on the file's own clock. */
    gn_shot_facts facts; /* What a file says of its camera. The orientation allows for the option `mirror`. */
    /* The width over the height of a pixel as a video stores it, before any rotation. It is 0 for square
     * pixels, which the frames always have. */
    float pixel_aspect;
    char model[GN_CAMERA_NAME_SIZE],
        device[GN_CAMERA_NAME_SIZE]; /* A webcam's name and path. Otherwise they are empty. */
    char format[16];                 /* What a camera sends, such as MJPG or h264. */
} gn_source;

typedef enum { GN_CAPTURE_FRAME, GN_CAPTURE_WAITING, GN_CAPTURE_ENDED, GN_CAPTURE_FAILED } gn_capture_status;

/* Classifies an input by its name, its file type and its first bytes. Anything unrecognised counts as a
 * video. */
gn_source_kind gn_source_kind_of(const char *input);

/* Gets the model name of the webcam that `input` names. Fails for any other kind of input. */
bool gn_capture_camera_name(const char *input, char name[GN_CAMERA_NAME_SIZE], gn_error *error);

/* Opens the source and waits for its first frame, so a source that opens also works. Returns NULL on failure.
 * The options are copied. */
gn_capture *gn_capture_start(const gn_capture_options *options, gn_error *error);
void gn_capture_stop(gn_capture **capture);

/* Closes a camera, which restores its settings, and frees nothing that gn_capture_next uses. So another
 * thread may call it while the capture is being read. */
void gn_capture_halt(gn_capture *capture);

/* Returns the source's description, which the capture owns. A video's duration is corrected at its end. */
const gn_source *gn_capture_source(const gn_capture *capture);

/* Waits up to `timeout_s` for a frame, which the caller then frees. Returns GN_CAPTURE_WAITING if none
 * came in time. Only GN_CAPTURE_FAILED sets the error. */
gn_capture_status gn_capture_next(gn_capture *capture, double timeout_s, gn_frame *frame, gn_error *error);

/* Drops the frames that were read ahead, and makes a video go on from a place, even after its end. It
 * returns at once, and cancels an earlier seek. Other sources ignore the call. */
void gn_capture_seek(gn_capture *capture, gn_video_place place);

/* Locks or unlocks a webcam's exposure, white balance and focus. Other sources ignore the call. */
void gn_capture_lock(gn_capture *capture, bool locked);

/* Changes a locked webcam's exposure by so many stops from the locked one. Its frames tell whether it obeyed.
 */
void gn_capture_expose(gn_capture *capture, float stops);

bool gn_capture_is_reconnecting(const gn_capture *capture);
