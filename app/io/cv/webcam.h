/* Streams V4L2 devices through OpenCV: the table of the module "webcams" (io/module.h). Use a stream from one
 * thread at a time. */
#pragma once

#include "core/image.h"

typedef struct gn_cv_webcam gn_cv_webcam;

/* The mode that the driver agreed to, which may differ from the request. */
typedef struct {
    int width, height;
    double frames_per_s;
    char format[5]; /* Four-character code, such as "MJPG". */
} gn_webcam_mode;

typedef struct {
    /* Opens a device, and asks for MJPG at this size and 30 frames a second. Returns NULL on failure. */
    gn_cv_webcam *(*open)(const char *device, int width, int height, gn_webcam_mode *mode, gn_error *error);
    void (*close)(gn_cv_webcam **webcam);

    /* Waits for a frame and allocates `image`, which the caller frees. `stamp_s` gets the driver's timestamp,
     * or 0 if there is none. */
    bool (*read)(gn_cv_webcam *webcam, gn_image *image, double *stamp_s, gn_error *error);
} gn_cv_webcams;
