/* Reads a webcam's frames, with the times at which they were taken. Use a webcam from one thread at a
 * time. */
#pragma once

#include "core/image.h"

typedef struct gn_webcam gn_webcam;

enum { GN_WEBCAM_WIDTH = 1280, GN_WEBCAM_HEIGHT = 720 };

typedef struct {
    const char *device; /* Path such as /dev/video2. NULL means the first webcam. */
    int width, height;  /* Size to ask for. Zero means GN_WEBCAM_WIDTH x GN_WEBCAM_HEIGHT. */
    gn_listener listener;
} gn_webcam_options;

/* Opens the webcam, or returns NULL. The listener is warned if the camera gives another size or format. */
gn_webcam *gn_webcam_open(const gn_webcam_options *options, gn_error *error);
void gn_webcam_close(gn_webcam **webcam);

/* Waits for the next frame, whose image the caller frees. `locked` asks for a fixed exposure and white
 * balance; the lock takes effect once the camera has settled on the scene. `stops` then changes the
 * exposure from the locked one. */
bool gn_webcam_read(gn_webcam *webcam, bool locked, float stops, gn_frame *frame, gn_error *error);

/* Tries once to reopen the camera at the same size after a failed read. Times and indices carry on. */
bool gn_webcam_reconnect(gn_webcam *webcam);

double gn_webcam_interval_s(const gn_webcam *webcam);
