/* The pixel formats that Gnomon reads from a V4L2 camera, and the modes that a camera offers. Thread-safe. */
#pragma once

#include <linux/videodev2.h>

#include <libavutil/frame.h>

#include "io/v4l2/device.h"

typedef struct {
    uint32_t code;
    enum AVPixelFormat layout; /* This is AV_PIX_FMT_NONE for JPEG. */
    bool swaps_chroma;         /* The plane of V comes before that of U. */
    bool is_grey;
} gn_v4l2_format;

/* Returns NULL for a format that Gnomon does not read. */
const gn_v4l2_format *gn_v4l2_format_of(uint32_t code);

typedef struct {
    uint32_t code;
    int width, height;
    double frames_per_s; /* This is 0 if the driver does not say. */
} gn_v4l2_mode;

typedef struct {
    char text[5];
} gn_fourcc;

gn_fourcc gn_fourcc_of(uint32_t code);

/* Lists up to `room` modes, each with its highest rate, and returns their number. A range of sizes is listed
 * as its largest. */
int gn_v4l2_list_modes(const gn_v4l2 *device, gn_v4l2_mode *modes, int room);

/* Chooses the readable mode that comes nearest to a size at `frames_per_s`. Many cameras reach that rate only
 * in JPEG. */
bool gn_v4l2_choose_mode(const gn_v4l2 *device, const gn_v4l2_mode *wanted, gn_v4l2_mode *mode,
                         gn_error *error);

/* Describes an uncompressed buffer as a frame that borrows its bytes, with the driver's row length, matrix
 * and range. Returns false if the buffer is too short. */
bool gn_v4l2_view(const struct v4l2_pix_format *picture, const uint8_t *bytes, size_t size, AVFrame *view);
