/* Decodes a video's frames in the order of showing, from its start or from any keyframe, and gives each its
 * time and number. Use a decoder from one thread at a time, and do not move it while it is open. */
#pragma once

#include <libavcodec/avcodec.h>

#include "camera/capture/packet_index.h"
#include "io/path.h"

/* The owner frees `picture` with av_frame_free. */
typedef struct {
    AVFrame *picture;
    int64_t index;
    double time_s; /* Times start at 0 and rise strictly, whatever the file's timestamps do. */
} gn_decoded_frame;

/* A zeroed decoder is closed. Others may read its fields. */
typedef struct {
    gn_path path;
    gn_listener listener;
    bool damage_reported;
    gn_media_file file;
    AVStream *stream;
    AVCodecContext *codec;
    AVPacket *packet;
    bool has_packet; /* A jump has already read the next packet. */

    gn_packet_index packets;
    bool has_jumped;      /* Frames are numbered by the packets, since not all before them were decoded. */
    int64_t wanted_stamp; /* Earlier frames may be left out, unless a later one needs them. */
    int64_t key_stamp;    /* Earlier frames lack the pictures that they refer to, and are dropped. */

    int64_t frame_count, frames_this_pass, origin_stamp;
    double origin_s, time_offset_s, last_time_s;
} gn_video_decoder;

/* The caller closes the decoder even after failure. */
bool gn_video_decoder_open(gn_video_decoder *decoder, const char *path, gn_listener listener,
                           gn_error *error);
void gn_video_decoder_close(gn_video_decoder *decoder);

/* Returns the mean time between frames that the file declares, or 1/30 s if it declares none. */
double gn_video_decoder_interval_s(const gn_video_decoder *decoder);

/* Returns false at the end. Damaged frames are skipped, and the listener is warned once. */
bool gn_video_decoder_next(gn_video_decoder *decoder, gn_decoded_frame *frame);

/* Goes back to the first frame. With `goes_on`, times and numbers keep rising. */
bool gn_video_decoder_rewind(gn_video_decoder *decoder, bool goes_on, gn_error *error);

/* Makes the index of packets, once a frame has been decoded. Returns false if `progress` cancels. */
bool gn_video_decoder_scan(gn_video_decoder *decoder, gn_progress progress);

/* Lets the decoder leave out the frames before a stamp of a regular index, unless later ones need them. */
void gn_video_decoder_skip_to(gn_video_decoder *decoder, int64_t stamp);

/* Goes to a keyframe of a regular index. Returns false if the container cannot find it. */
bool gn_video_decoder_jump(gn_video_decoder *decoder, int key);
