#include "camera/capture/video_file.h"

#include <stdlib.h>

#include <libavcodec/avcodec.h>
#include <libavutil/display.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "io/cv/images.h"
#include "io/path.h"
#include "io/video/hdr_video.h"
#include "io/video/media_file.h"
#include "io/video/yuv.h"

struct gn_video_file {
    gn_path path;
    gn_listener listener;
    bool loop, damage_reported;
    gn_media_file file;
    AVStream *stream;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *decoded;
    struct SwsContext *converter;
    AVFrame *rgb48; /* Intermediate 16-bit RGB frame for high dynamic range video. */
    gn_hdr_decoder hdr;
    int width, height; /* Size of the frames before rotation. */
    int quarter_turns; /* Clockwise rotation that makes the frames upright. */
    bool mirrored;
    int64_t frame_count, frames_this_pass;
    double origin_s, time_offset_s, last_time_s;
};

static const int32_t *display_matrix(const AVStream *stream) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
    const AVPacketSideData *side = av_packet_side_data_get(
        stream->codecpar->coded_side_data, stream->codecpar->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    return side ? (const int32_t *)side->data : NULL;
#else
    return (const int32_t *)av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
#endif
}

static void read_orientation(gn_video_file *video) {
    const int32_t *stored = display_matrix(video->stream);
    if (!stored)
        return;
    int32_t matrix[9];
    memcpy(matrix, stored, sizeof matrix);
    video->mirrored = (int64_t)matrix[0] * matrix[4] < (int64_t)matrix[1] * matrix[3];
    av_display_matrix_flip(matrix, video->mirrored, false);
    double anticlockwise_deg = av_display_rotation_get(matrix);
    if (isfinite(anticlockwise_deg))
        video->quarter_turns = (int)(4 - lround(anticlockwise_deg / 90)) % 4;
}

static bool open_decoder(gn_video_file *video, gn_error *error) {
    const AVCodec *codec = NULL;
    int index = av_find_best_stream(video->file.container, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    if (!gn_av_check(index, "has no pictures that FFmpeg can decode", error))
        return false;
    video->stream = video->file.container->streams[index];
    gn_media_file_choose(&video->file, video->stream);
    video->decoder = avcodec_alloc_context3(codec);
    video->packet = av_packet_alloc();
    video->decoded = av_frame_alloc();
    if (!video->decoder || !video->packet || !video->decoded)
        return gn_fail(error, "out of memory");
    video->decoder->thread_count = gn_av_thread_count();
    read_orientation(video);
    return gn_av_check(avcodec_parameters_to_context(video->decoder, video->stream->codecpar),
                       "cannot decode", error) &&
           gn_av_check(avcodec_open2(video->decoder, codec, NULL), "cannot decode", error);
}

gn_video_file *gn_video_file_open(const char *path, bool loop, gn_listener listener, gn_error *error) {
    gn_video_file *video = gn_alloc(1, sizeof *video, error);
    if (!video)
        return NULL;
    video->loop = loop;
    video->listener = listener;
    if (!gn_path_set(&video->path, error, "%s", path) || !gn_media_file_open(&video->file, path, error) ||
        !(open_decoder(video, error) || gn_fail_in(error, path)))
        gn_video_file_close(&video);
    return video;
}

void gn_video_file_close(gn_video_file **video) {
    if (!*video)
        return;
    sws_freeContext((*video)->converter);
    av_frame_free(&(*video)->decoded);
    av_packet_free(&(*video)->packet);
    avcodec_free_context(&(*video)->decoder);
    av_frame_free(&(*video)->rgb48);
    gn_media_file_close(&(*video)->file);
    free(*video);
    *video = NULL;
}

double gn_video_file_interval_s(const gn_video_file *video) {
    AVRational rate =
        video->stream->avg_frame_rate.num > 0 ? video->stream->avg_frame_rate : video->stream->r_frame_rate;
    return rate.num > 0 && rate.den > 0 ? 1 / av_q2d(rate) : 1.0 / 30;
}

double gn_video_file_duration_s(const gn_video_file *video) {
    return video->file.container->duration > 0 ? (double)video->file.container->duration / AV_TIME_BASE : 0;
}

double gn_video_file_origin_s(const gn_video_file *video) {
    return video->origin_s;
}

bool gn_video_file_has_sound(const gn_video_file *video) {
    for (unsigned i = 0; i < video->file.container->nb_streams; i++)
        if (video->file.container->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
            return true;
    return false;
}

static void report_damage(gn_video_file *video) {
    if (!video->damage_reported)
        gn_tell(video->listener, "%s: the video is damaged or cut short; using the frames that can be read",
                video->path.text);
    video->damage_reported = true;
}

/* Gives the decoder its next packet, or tells it that there are no more. */
static void feed_decoder(gn_video_file *video) {
    int status = gn_media_file_read(&video->file, video->packet);
    bool corrupt = status >= 0 ? video->packet->flags & AV_PKT_FLAG_CORRUPT : status != AVERROR_EOF;
    if (avcodec_send_packet(video->decoder, status >= 0 ? video->packet : NULL) == AVERROR_INVALIDDATA ||
        corrupt)
        report_damage(video);
    av_packet_unref(video->packet);
}

static bool decode_next(gn_video_file *video) {
    enum { MAX_BAD_FRAMES = 1000 };
    for (int bad_frames = 0; bad_frames < MAX_BAD_FRAMES;) {
        int status = avcodec_receive_frame(video->decoder, video->decoded);
        if (status >= 0 || status == AVERROR_EOF)
            return status >= 0;
        if (status == AVERROR(EAGAIN)) {
            feed_decoder(video);
        } else {
            report_damage(video);
            bad_frames++;
        }
    }
    return false;
}

static bool rewind_video(gn_video_file *video) {
    avcodec_flush_buffers(video->decoder);
    video->frames_this_pass = 0;
    return avformat_seek_file(video->file.container, -1, INT64_MIN, 0, INT64_MAX, 0) >= 0;
}

/* Returns the decoded frame's time. Times start at 0 and rise strictly, whatever the file's timestamps do. */
static double time_of_decoded(gn_video_file *video) {
    double expected_s = video->frame_count ? video->last_time_s + gn_video_file_interval_s(video) : 0;
    int64_t stamp = video->decoded->best_effort_timestamp;
    if (stamp == AV_NOPTS_VALUE)
        return expected_s;
    double stamp_s = (double)stamp * av_q2d(video->stream->time_base);
    if (!video->frame_count)
        video->origin_s = stamp_s;
    if (!video->frames_this_pass || stamp_s + video->time_offset_s <= video->last_time_s)
        video->time_offset_s = expected_s - stamp_s;
    return stamp_s + video->time_offset_s;
}

static bool convert_to(gn_video_file *video, enum AVPixelFormat format, uint8_t *pixels, int stride,
                       gn_error *error) {
    const AVFrame *from = video->decoded;
    video->converter = sws_getCachedContext(
        video->converter, from->width, from->height, from->format, video->width, video->height, format,
        SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, NULL, NULL, NULL);
    if (!video->converter)
        return gn_fail(error, "cannot convert its pixel format");
    /* Untagged video is BT.601, as FFmpeg itself writes and reads it. */
    const int *matrix = sws_getCoefficients(from->colorspace);
    sws_setColorspaceDetails(video->converter, matrix, from->color_range == AVCOL_RANGE_JPEG, matrix, true, 0,
                             1 << 16, 1 << 16);

    sws_scale(video->converter, (const uint8_t *const *)from->data, from->linesize, 0, from->height,
              (uint8_t *[4]){pixels}, (int[4]){stride});
    return true;
}

static bool start_hdr(gn_video_file *video, gn_error *error) {
    gn_hdr_decoder_init(&video->hdr, video->decoded->color_trc, video->decoded->color_primaries);
    if (!(video->rgb48 = av_frame_alloc()))
        return gn_fail(error, "out of memory");
    video->rgb48->format = AV_PIX_FMT_RGB48;
    video->rgb48->width = video->width;
    video->rgb48->height = video->height;
    return gn_av_check(av_frame_get_buffer(video->rgb48, 0), "cannot convert its pixel format", error);
}

static bool convert_hdr(gn_video_file *video, const gn_image *image, gn_error *error) {
    if ((!video->rgb48 && !start_hdr(video, error)) ||
        !convert_to(video, AV_PIX_FMT_RGB48, video->rgb48->data[0], video->rgb48->linesize[0], error))
        return false;
    for (int y = 0; y < image->height; y++)
        gn_hdr_decode_row(&video->hdr,
                          (const void *)(video->rgb48->data[0] + (ptrdiff_t)y * video->rgb48->linesize[0]),
                          image->width, gn_image_at(image, 0, y));
    return true;
}

static bool convert_decoded(gn_video_file *video, gn_image *image, gn_error *error) {
    if (!video->frame_count) {
        video->width = video->decoded->width;
        video->height = video->decoded->height;
    }
    return gn_image_alloc(image, video->width, video->height, error) &&
           (gn_is_hdr(video->decoded->color_trc)
                ? convert_hdr(video, image, error)
                : gn_yuv420_to_image(video->decoded, image) ||
                      convert_to(video, AV_PIX_FMT_BGRA, image->pixels, image->stride, error)) &&
           gn_cv_orient(image, video->quarter_turns, video->mirrored, error);
}

gn_read gn_video_file_read(gn_video_file *video, gn_frame *frame, gn_error *error) {
    *frame = (gn_frame){.index = video->frame_count};
    if (!decode_next(video) && !(video->loop && rewind_video(video) && decode_next(video))) {
        if (video->frame_count)
            return GN_READ_END;
        gn_error_set(error, "%s: no frame of the video can be decoded", video->path.text);
        return GN_READ_FAILED;
    }
    if (!convert_decoded(video, &frame->image, error)) {
        gn_image_free(&frame->image);
        gn_error_prefix(error, video->path.text);
        return GN_READ_FAILED;
    }
    frame->time_s = video->last_time_s = time_of_decoded(video);
    video->frame_count++;
    video->frames_this_pass++;
    return GN_READ_FRAME;
}
