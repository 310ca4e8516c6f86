/* Turns a video's decoded frames into images as a player shows them: upright, with square pixels, with their
 * own colour matrix and range, and without high dynamic range. Use a converter from one thread at a time.
 *
 * Every image has the size of the first. A frame of another size is scaled to it. One of another shape is
 * scaled by the ratio of the shorter sides and centred, which keeps the focal length if the camera was only
 * turned or cropped, and the listener is warned once. */
#pragma once

#include "core/image.h"
#include "io/photo/hdr_decoder.h"
#include "io/video/ffmpeg.h"

/* Set the first two fields, or none, and zero the rest. */
typedef struct {
    const char *name; /* It starts the warning, and is borrowed. */
    gn_listener listener;

    struct SwsContext *scaler;
    AVFrame *rgb48; /* Intermediate 16-bit RGB frame for high dynamic range video. */
    gn_hdr_decoder hdr;
    AVRational declared_aspect; /* The container's shape of a pixel, which overrides the frames', or 0. */
    int width, height;          /* Size of the first image, before rotation. */
    int stored_width, stored_height; /* The first frame's size, before its pixels were made square. */
    int quarter_turns;               /* Clockwise rotation that makes the frames upright. */
    bool mirrored;
    bool has_told_shape;
} gn_video_converter;

/* Takes the rotation and the shape of the pixels that a container declares. */
void gn_video_converter_init(gn_video_converter *converter, const AVStream *stream);
void gn_video_converter_free(gn_video_converter *converter);

/* Allocates an image, which the caller frees even after failure. The time serves only for the warning. */
bool gn_video_convert(gn_video_converter *converter, const AVFrame *decoded, double time_s, gn_image *image,
                      gn_error *error);

/* Returns whether a converted frame has kept each pixel in its place, and its tones. */
bool gn_video_is_only_unpacked(const gn_video_converter *converter, const AVFrame *decoded);

/* Works like gn_video_convert on an upright frame that is an image already, and replaces it if need be. */
bool gn_video_conform(gn_video_converter *converter, double time_s, gn_image *image, gn_error *error);
