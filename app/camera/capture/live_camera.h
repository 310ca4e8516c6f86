/* What a webcam and a network camera have in common: one interface, and one way to wait for whole frames and
 * to date them. Use a camera from one thread at a time. */
#pragma once

#include "camera/capture/capture.h"

/* A camera that has sent no whole frame for this long has failed. Some need three seconds for their first. */
#define GN_LIVE_PATIENCE_S 5.0

typedef struct {
    bool locked; /* Whether to hold exposure, white balance and focus, once the camera has settled. */
    float stops; /* The exposure to set, from the locked one. */
} gn_camera_settings;

typedef struct {
    /* Waits for the first frame, and fills in the source's interval and names. Returns NULL on failure.
     * `progress` cancels this and every later wait. */
    void *(*open)(const gn_capture_options *options, gn_progress progress, gn_source *source, gn_frame *first,
                  gn_error *error);
    void (*close)(void *camera);

    /* Waits for the next frame, which has the size of the first. The caller frees its image. At the end the
     * error holds a message too. */
    gn_read (*read)(void *camera, gn_camera_settings settings, gn_frame *frame, gn_error *error);

    /* Tries once to reach the same camera again, and no other. Times and indices carry on. */
    bool (*reconnect)(void *camera);
} gn_live_camera_type;

typedef enum {
    GN_ARRIVED_WHOLE,
    GN_ARRIVED_BROKEN,
    GN_ARRIVED_NOTHING,
    GN_ARRIVAL_ENDED,
    GN_ARRIVAL_FAILED
} gn_arrival;

/* Takes what a camera sends next. For a whole frame it allocates the image, and sets `captured_s` if the
 * camera tells it. */
typedef gn_arrival gn_receive(void *camera, gn_frame *frame, gn_error *error);

/* Set the first three fields, or four, and zero the rest. */
typedef struct {
    const char *name; /* It starts each message, and is borrowed. */
    gn_listener listener;
    gn_progress progress;
    double patience_s; /* If this is longer, it replaces GN_LIVE_PATIENCE_S. */
    int64_t count,
        broken; /* Cameras often start with broken frames, so these count from the first whole one. */
    double first_s, last_s;
} gn_arrivals;

/* Waits for a whole frame, and gives it an index and a time that rise strictly. */
gn_read gn_arrivals_read(gn_arrivals *arrivals, gn_receive *receive, void *camera, gn_frame *frame,
                         gn_error *error);

/* Tells the listener how many frames were broken, if any were. */
void gn_arrivals_tell_summary(const gn_arrivals *arrivals);
