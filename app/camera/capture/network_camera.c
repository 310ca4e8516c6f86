#include "camera/capture/network_camera.h"

#include <stdio.h>
#include <stdlib.h>

#include <libavcodec/avcodec.h>

#include "camera/capture/video_picture.h"
#include "core/clock.h"
#include "io/video/mjpeg.h"
#include "io/video/network_stream.h"

/* The camera's clock may lose this share against ours. A frame that is later than the second has been stamped
 * by a clock that was reset. */
static const double MAX_DRIFT = 0.002, MAX_DELAY_S = 2;

/* A camera may send a keyframe only this often, and nothing can be decoded before one. */
static const double KEYFRAME_PATIENCE_S = 15;

typedef struct {
    gn_path url, shown;
    gn_network_stream stream;
    AVCodecContext *codec; /* This is NULL for JPEG, which has a stricter decoder of its own. */
    AVPacket *packet;
    AVFrame *picture;
    bool awaits_keyframe; /* Until one comes, the frames refer to a picture that is missing or damaged. */
    gn_video_converter converter;
    double offset_s, offset_at_s; /* The first takes the camera's clock to ours, as it was at the second. */
    gn_arrivals arrivals;
    bool has_told_lock;
} network_camera;

static void disconnect(network_camera *own) {
    avcodec_free_context(&own->codec);
    gn_network_stream_close(&own->stream);
}

/* Threads that each decode a frame of their own would each add a frame of delay. */
static bool open_codec(network_camera *own, gn_error *error) {
    const AVCodecParameters *video = own->stream.video->codecpar;
    const AVCodec *codec = avcodec_find_decoder(video->codec_id);
    if (video->codec_id == AV_CODEC_ID_MJPEG)
        return true;
    if (!codec)
        return gn_fail(error, "FFmpeg cannot decode its pictures; set the camera to H.264 or MJPEG");
    if (!(own->codec = avcodec_alloc_context3(codec)))
        return gn_fail(error, "out of memory");
    own->codec->thread_type = FF_THREAD_SLICE;
    own->codec->thread_count = gn_av_thread_count();
    return gn_av_check(avcodec_parameters_to_context(own->codec, video), "cannot decode", error) &&
           gn_av_check(avcodec_open2(own->codec, codec, NULL), "cannot decode", error);
}

static bool connect_to(network_camera *own, gn_error *error) {
    own->offset_at_s = 0;
    own->awaits_keyframe = false;
    return (gn_network_stream_open(&own->stream, own->url.text, GN_LIVE_PATIENCE_S, own->arrivals.progress,
                                   error) &&
            open_codec(own, error)) ||
           gn_fail_in(error, own->shown.text);
}

/* Frames arrive in bursts, so they are dated by the camera's stamps, which the quickest arrival ties to our
 * clock. MJPEG over HTTP has no stamps. */
static double captured_s_of(network_camera *own, int64_t stamp) {
    if (own->stream.http || stamp == AV_NOPTS_VALUE)
        return 0;
    const double now_s = gn_now_s(), stamp_s = (double)stamp * av_q2d(own->stream.video->time_base);
    const double drifted_s = own->offset_s + MAX_DRIFT * (now_s - own->offset_at_s);
    const bool goes_on = own->offset_at_s > 0 && now_s - stamp_s < drifted_s + MAX_DELAY_S;
    own->offset_s = goes_on ? fmin(drifted_s, now_s - stamp_s) : now_s - stamp_s;
    own->offset_at_s = now_s;
    return stamp_s + own->offset_s;
}

static double elapsed_s(const network_camera *own) {
    return own->arrivals.last_s - own->arrivals.first_s;
}

static gn_arrival take_jpeg(network_camera *own, gn_frame *frame, gn_error *error) {
    const AVPacket *packet = own->packet;
    if (packet->flags & AV_PKT_FLAG_CORRUPT ||
        !gn_mjpeg_decode(packet->data, (size_t)packet->size, &frame->image))
        return GN_ARRIVED_BROKEN;
    frame->captured_s = captured_s_of(own, packet->pts);
    return gn_video_conform(&own->converter, elapsed_s(own), &frame->image, error) ? GN_ARRIVED_WHOLE
                                                                                   : GN_ARRIVAL_FAILED;
}

static gn_arrival take_decoded(network_camera *own, gn_frame *frame, gn_error *error) {
    const AVFrame *picture = own->picture;
    const bool is_damaged = picture->decode_error_flags || picture->flags & AV_FRAME_FLAG_CORRUPT;
    own->awaits_keyframe = is_damaged || (own->awaits_keyframe && picture->pict_type != AV_PICTURE_TYPE_I);
    if (own->awaits_keyframe)
        return GN_ARRIVED_BROKEN;
    frame->captured_s = captured_s_of(own, picture->best_effort_timestamp);
    return gn_video_convert(&own->converter, picture, elapsed_s(own), &frame->image, error)
               ? GN_ARRIVED_WHOLE
               : GN_ARRIVAL_FAILED;
}

static gn_arrival take_next(network_camera *own, gn_frame *frame, gn_error *error) {
    if (own->codec && avcodec_receive_frame(own->codec, own->picture) >= 0)
        return take_decoded(own, frame, error);
    av_packet_unref(own->packet);
    const int status = gn_network_stream_read(&own->stream, GN_LIVE_PATIENCE_S, own->packet, error);
    if (status == AVERROR_EOF)
        gn_error_set(error, "the camera ended the stream");
    if (status < 0)
        return status == AVERROR_EOF ? GN_ARRIVAL_ENDED : GN_ARRIVAL_FAILED;
    if (!own->codec)
        return take_jpeg(own, frame, error);
    const bool is_refused = avcodec_send_packet(own->codec, own->packet) < 0;
    own->awaits_keyframe |= is_refused && own->arrivals.count;
    return is_refused ? GN_ARRIVED_BROKEN : GN_ARRIVED_NOTHING;
}

static gn_arrival receive(void *camera, gn_frame *frame, gn_error *error) {
    network_camera *own = camera;
    const gn_arrival arrival = take_next(own, frame, error);
    if (arrival == GN_ARRIVAL_ENDED || arrival == GN_ARRIVAL_FAILED)
        gn_error_prefix(error, own->shown.text);
    return arrival;
}

static gn_read read_camera(void *camera, gn_camera_settings settings, gn_frame *frame, gn_error *error) {
    network_camera *own = camera;
    if (settings.locked && !own->has_told_lock)
        gn_tell(own->arrivals.listener, "%s: a network camera's exposure can be locked only in its own app",
                own->shown.text);
    own->has_told_lock = settings.locked;
    own->arrivals.patience_s = own->codec ? KEYFRAME_PATIENCE_S : GN_LIVE_PATIENCE_S;
    return gn_arrivals_read(&own->arrivals, receive, own, frame, error);
}

static void close_camera(void *camera) {
    network_camera *own = camera;
    gn_arrivals_tell_summary(&own->arrivals);
    disconnect(own);
    gn_video_converter_free(&own->converter);
    av_frame_free(&own->picture);
    av_packet_free(&own->packet);
    free(own);
}

static void *open_camera(const gn_capture_options *options, gn_progress progress, gn_source *source,
                         gn_frame *first, gn_error *error) {
    network_camera *own = gn_alloc(1, sizeof *own, error);
    if (!own)
        return NULL;
    own->shown = gn_stream_address_shown(options->stream);
    own->arrivals =
        (gn_arrivals){.name = own->shown.text, .listener = options->listener, .progress = progress};
    own->converter = (gn_video_converter){.name = own->shown.text, .listener = options->listener};
    if (!(((own->packet = av_packet_alloc()) && (own->picture = av_frame_alloc())) ||
          gn_fail(error, "out of memory")) ||
        !gn_path_set(&own->url, error, "%s", options->stream) || !connect_to(own, error) ||
        read_camera(own, (gn_camera_settings){0}, first, error) != GN_READ_FRAME) {
        close_camera(own);
        return NULL;
    }
    const AVRational rate = own->codec ? own->codec->framerate : (AVRational){0, 1};
    if (rate.den > 0 && av_q2d(rate) >= 1 && av_q2d(rate) <= 240)
        source->interval_s = 1 / av_q2d(rate);
    snprintf(source->format, sizeof source->format, "%s",
             avcodec_get_name(own->stream.video->codecpar->codec_id));
    return own;
}

static bool reconnect(void *camera) {
    disconnect(camera);
    return connect_to(camera, NULL);
}

const gn_live_camera_type gn_network_camera = {open_camera, close_camera, read_camera, reconnect};
