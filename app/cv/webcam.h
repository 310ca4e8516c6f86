/* Streams a V4L2 device through OpenCV. Use a stream from one thread at a time. */
#pragma once

#include "base/image.h"

typedef struct gn_cv_webcam gn_cv_webcam;

/* What the driver agreed to, which need not be what was asked. */
typedef struct {
    int width, height;
    double frames_per_s;
    char format[5]; /* a four-character code, such as "MJPG" */
} gn_webcam_mode;

/* Asks for MJPG at this size and 30 frames a second. */
gn_cv_webcam *gn_cv_webcam_open(const char *device, int width, int height, gn_webcam_mode *mode,
                                gn_error *error);
void gn_cv_webcam_close(gn_cv_webcam **webcam);

/* Waits for a frame and allocates `image`. `stamp_s` is the driver's timestamp, or 0 without one. */
bool gn_cv_webcam_read(gn_cv_webcam *webcam, gn_image *image, double *stamp_s, gn_error *error);
