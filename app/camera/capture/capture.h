/* The capture thread: frames from a webcam, a video or a photo. Call these from one other thread. */
#pragma once

#include "core/image.h"

typedef struct gn_capture gn_capture;

typedef struct {
    const char *input; /* a device, its number, a video or a photo; NULL means the first webcam */
    int width, height; /* to ask a webcam for; 0 means 1280 x 720 */
    bool mirror;       /* flip each frame left to right */
    bool loop;         /* play a video for ever */
    bool reconnect;    /* wait for a webcam that fails to come back */
    gn_listener listener;
} gn_capture_options;

typedef enum {
    GN_SOURCE_WEBCAM, /* hands over only its newest frame */
    GN_SOURCE_VIDEO,  /* drops no frame */
    GN_SOURCE_PHOTO
} gn_source_kind;

typedef struct {
    gn_source_kind kind;
    int width, height;
    double interval_s; /* between frames, nominally */
    double duration_s; /* 0 if unknown or endless */
    bool has_sound;
    double origin_s; /* a video's own clock at its first frame */
} gn_source;

typedef enum { GN_CAPTURE_FRAME, GN_CAPTURE_WAITING, GN_CAPTURE_ENDED, GN_CAPTURE_FAILED } gn_capture_status;

gn_source_kind gn_source_kind_of(const char *input);

enum { GN_CAMERA_NAME_SIZE = 64 };

/* The model of the webcam that an input names. Fails for any other input. */
bool gn_capture_camera_name(const char *input, char name[GN_CAMERA_NAME_SIZE], gn_error *error);

/* Returns once the first frame is in, so a source that opens also works. */
gn_capture *gn_capture_start(const gn_capture_options *options, gn_error *error);
void gn_capture_stop(gn_capture **capture);

const gn_source *gn_capture_source(const gn_capture *capture);

/* The caller frees the frame's image. */
gn_capture_status gn_capture_next(gn_capture *capture, double timeout_s, gn_frame *frame, gn_error *error);

/* Locks or frees a webcam's exposure and white balance. */
void gn_capture_lock(gn_capture *capture, bool locked);

bool gn_capture_is_reconnecting(const gn_capture *capture);
