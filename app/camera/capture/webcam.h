/* A webcam's frames, with the times at which they were taken. Use it from one thread at a time. */
#pragma once

#include "core/image.h"

typedef struct gn_webcam gn_webcam;

enum { GN_WEBCAM_WIDTH = 1280, GN_WEBCAM_HEIGHT = 720 };

typedef struct {
    const char *device; /* such as /dev/video2; NULL means the first webcam */
    int width, height;  /* wanted; 0 means the size above */
    gn_listener listener;
} gn_webcam_options;

gn_webcam *gn_webcam_open(const gn_webcam_options *options, gn_error *error);
void gn_webcam_close(gn_webcam **webcam);

/* Waits for the next frame, and allocates its image. `locked` is the wish for exposure and white
 * balance; a lock waits until the camera has settled on the scene. */
bool gn_webcam_read(gn_webcam *webcam, bool locked, gn_frame *frame, gn_error *error);

/* Tries once to open the camera again after a failed read. Times and indices carry on. */
bool gn_webcam_reconnect(gn_webcam *webcam);

double gn_webcam_interval_s(const gn_webcam *webcam);
