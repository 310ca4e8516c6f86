#include "output/video_writer.h"

#include <stdlib.h>
#include <unistd.h>

#include "core/clock.h"
#include "io/file.h"
#include "io/video/encoder.h"
#include "io/video/ffmpeg.h"
#include "output/letterbox.h"
#include "output/sound/soundtrack.h"

enum { TICKS_PER_S = 90000 }; /* Every common frame rate divides this clock evenly. */
/* A feed that has given no picture for so long has stopped, and is not merely slow. */
static const double STANDSTILL_S = 1;

/* The encoders hold no frame back, and the muxers write out every 0.4 s. That is all a crash loses. */
#define MP4_OPTIONS "movflags=+frag_keyframe+empty_moov+default_base_moof:frag_duration=400000"
#define MATROSKA_OPTIONS "cluster_time_limit=400"

typedef struct {
    const char *ending, *muxer, *muxer_options;
    enum AVCodecID pictures, sound;
} format;

static const format FORMATS[] = {
    {".mp4", "mp4", MP4_OPTIONS, AV_CODEC_ID_H264, AV_CODEC_ID_AAC},
    {".mov", "mov", MP4_OPTIONS, AV_CODEC_ID_H264, AV_CODEC_ID_AAC},
    {".mkv", "matroska", MATROSKA_OPTIONS, AV_CODEC_ID_H264, AV_CODEC_ID_AAC},
    {".webm", "webm", MATROSKA_OPTIONS, AV_CODEC_ID_VP9, AV_CODEC_ID_OPUS},
};

struct gn_video_writer {
    const gn_sink_setup *setup;
    gn_pipe *pipe; /* The bytes go here, or else to the output. */
    gn_output output;
    gn_error failure; /* The first failure. Its message is empty until there is one. */
    AVIOContext *io;
    AVFormatContext *container;
    gn_encoder encoder;
    AVPacket *packet, *held; /* A file's latest packet is held until the next one gives its duration. */
    gn_letterbox letterbox;
    gn_soundtrack *sound;
    gn_stamp stamp; /* The latest picture's. */
    double first_time_s;
    int64_t interval_ticks, last_ticks; /* The second is -1 before the first picture. */
};

static const format *format_of(const char *path) {
    for (int i = 0; i < GN_COUNT(FORMATS); i++)
        if (gn_path_ends_with(path, FORMATS[i].ending))
            return &FORMATS[i];
    return NULL;
}

bool gn_is_video_name(const char *path) {
    return format_of(path) != NULL;
}

static gn_encoder_options encoding_of(const format *kind, const gn_feed *feed) {
    return (gn_encoder_options){.codec = kind->pictures,
                                .width = gn_even_side(feed->source.width),
                                .height = gn_even_side(feed->source.height),
                                .time_base = {1, TICKS_PER_S},
                                .interval_s = feed->source.interval_s,
                                .is_software_only = feed->encodes_in_software};
}

bool gn_video_kind_at(int index, const gn_feed *feed, gn_video_kind *kind) {
    if (index >= GN_COUNT(FORMATS))
        return false;
    const format *listed = &FORMATS[index];
    const gn_encoder_options options = encoding_of(listed, feed);
    gn_encoder encoder;
    *kind = (gn_video_kind){.ending = listed->ending,
                            .sound_codec = avcodec_get_name(listed->sound),
                            .has_sound_encoder = avcodec_find_encoder(listed->sound) != NULL};
    if (gn_encoder_open(&encoder, &options, &kind->failure))
        kind->encoder = encoder.context->codec->name;
    gn_encoder_close(&encoder);
    return true;
}

static bool is_ok(const gn_video_writer *writer) {
    return !writer->failure.message[0];
}

/* Records an FFmpeg failure unless one is recorded already, so a failed write keeps the system's more precise
 * message. */
static bool check(gn_video_writer *writer, int status, const char *what) {
    if (is_ok(writer) && !gn_av_check(status, what, &writer->failure))
        gn_error_prefix(&writer->failure, writer->setup->name);
    return is_ok(writer);
}

static int write_bytes(void *context, gn_av_write_buffer buffer, int size) {
    gn_video_writer *writer = context;
    const bool ok = is_ok(writer) &&
                    (writer->pipe ? gn_pipe_put(writer->pipe, buffer, (size_t)size, &writer->failure)
                                  : gn_output_write(&writer->output, buffer, (size_t)size, &writer->failure));
    return ok ? size : AVERROR(EIO);
}

static int64_t seek_bytes(void *context, int64_t offset, int whence) {
    const gn_video_writer *writer = context;
    return whence & AVSEEK_SIZE ? -1 : lseek(writer->output.descriptor, offset, whence & ~AVSEEK_FORCE);
}

static bool open_encoder(gn_video_writer *writer, const format *kind) {
    const gn_encoder_options options = encoding_of(kind, &writer->setup->feed);
    if (!(writer->packet = av_packet_alloc()) || !(writer->held = av_packet_alloc()))
        return check(writer, AVERROR(ENOMEM), "cannot start the encoder");
    return gn_encoder_open(&writer->encoder, &options, &writer->failure) ||
           gn_fail_in(&writer->failure, writer->setup->name);
}

/* Footage is worth having without its sound, so that failure is only a warning. A take without the microphone
 * that was asked for could not be mended, so that one is an error. */
static bool add_sound(gn_video_writer *writer, const format *kind) {
    const gn_feed *feed = &writer->setup->feed;
    const gn_soundtrack_options options = {.recording = writer->container,
                                           .codec = kind->sound,
                                           .microphone = writer->setup->request.microphone,
                                           .footage = feed->has_sound ? feed->footage : NULL,
                                           .may_jump = feed->is_live,
                                           .listener = feed->listener,
                                           .should_stop = feed->should_stop};
    gn_error cause;
    if ((!options.microphone && !options.footage) || (writer->sound = gn_soundtrack_open(&options, &cause)))
        return true;
    if (options.microphone)
        return gn_fail(&writer->failure, "%s: %s", writer->setup->name, cause.message);
    gn_tell(feed->listener, "%s; recording without it", cause.message);
    return true;
}

static bool start_container(gn_video_writer *writer, const format *kind) {
    bool seekable = !writer->pipe && lseek(writer->output.descriptor, 0, SEEK_CUR) == 0;
    writer->io = gn_av_io_create(
        (gn_av_stream){.context = writer, .write = write_bytes, .seek = seekable ? seek_bytes : NULL},
        &writer->failure);
    if (!writer->io ||
        !check(writer, avformat_alloc_output_context2(&writer->container, NULL, kind->muxer, NULL),
               "cannot start the file"))
        return false;
    AVStream *stream = avformat_new_stream(writer->container, NULL);
    if (!stream)
        return check(writer, AVERROR(ENOMEM), "cannot start the file");
    stream->time_base = writer->encoder.context->time_base;
    stream->avg_frame_rate = writer->encoder.context->framerate;
    if (!add_sound(writer, kind))
        return false;
    writer->container->pb = writer->io;
    writer->container->flush_packets = true;
    /* Without random ids, the same input gives the same file. */
    writer->container->flags |= AVFMT_FLAG_BITEXACT;
    AVDictionary *settings = NULL;
    av_dict_parse_string(&settings, kind->muxer_options, "=", ":", 0);
    int status = avcodec_parameters_from_context(stream->codecpar, writer->encoder.context);
    if (status >= 0)
        status = avformat_write_header(writer->container, &settings);
    av_dict_free(&settings);
    avio_flush(writer->io);
    return check(writer, status, "cannot start the file");
}

static bool release(gn_video_writer *writer, gn_error *error) {
    bool ok = is_ok(writer) || gn_fail(error, "%s", writer->failure.message);
    gn_letterbox_free(&writer->letterbox);
    gn_soundtrack_close(&writer->sound);

    av_packet_free(&writer->packet);
    av_packet_free(&writer->held);
    gn_encoder_close(&writer->encoder);
    avformat_free_context(writer->container);
    gn_av_io_destroy(&writer->io);
    gn_output_close(&writer->output);
    free(writer);
    return ok;
}

gn_video_writer *gn_video_writer_open(const gn_sink_setup *setup, gn_pipe *pipe, gn_error *error) {
    const format *kind = format_of(pipe ? ".mkv" : setup->request.target);
    if (!kind) {
        gn_error_set(error, "%s: not the name of a video; end it in .mp4, .mov, .mkv or .webm", setup->name);
        return NULL;
    }
    gn_video_writer *writer = gn_alloc(1, sizeof *writer, error);
    if (!writer)
        return NULL;
    writer->setup = setup;
    writer->pipe = pipe;
    writer->output.descriptor = -1;
    writer->interval_ticks = llround(setup->feed.source.interval_s * TICKS_PER_S);
    writer->last_ticks = -1;
    if ((pipe || gn_output_open(&writer->output, setup->request.target, &writer->failure)) &&
        open_encoder(writer, kind) && start_container(writer, kind))
        return writer;
    release(writer, error);
    return NULL;
}

/* Writes the held packet, if there is one. An MP4 fragment starts where the previous one's durations end, so
 * a guessed duration would move the frame after a gap. */
static int write_held(gn_video_writer *writer, int64_t duration_ticks) {
    AVPacket *held = writer->held;
    if (!held->size)
        return 0;
    held->duration = duration_ticks;
    av_packet_rescale_ts(held, writer->encoder.context->time_base, writer->container->streams[0]->time_base);
    const int status = av_write_frame(writer->container, held);
    av_packet_unref(held);
    return status;
}

/* Encodes the latest picture, or else drains the encoder, and writes the packets. */
static bool encode(gn_video_writer *writer, bool drains) {
    int status = drains ? avcodec_send_frame(writer->encoder.context, NULL)
                        : gn_encoder_send(&writer->encoder, writer->last_ticks);
    while (status >= 0 && (status = avcodec_receive_packet(writer->encoder.context, writer->packet)) >= 0) {
        if (writer->held->size)
            status = write_held(writer, writer->packet->pts - writer->held->pts);
        av_packet_move_ref(writer->held, writer->packet);
    }
    if (status == AVERROR(EAGAIN) || status == AVERROR_EOF)
        status = writer->pipe || drains ? write_held(writer, writer->interval_ticks) : 0;
    return check(writer, status,
                 writer->encoder.is_hardware ? "cannot encode on the graphics card; try --encoder software"
                                             : "cannot encode");
}

/* Returns the sound of the latest picture's run, up to a time in the video. */
static gn_sound_span sound_until(const gn_video_writer *writer, double until_s) {
    if (writer->setup->request.microphone)
        return (gn_sound_span){.until_s = until_s, .offset_s = writer->first_time_s};
    return (gn_sound_span){.from_s = writer->stamp.run_start_s - writer->first_time_s,
                           .until_s = until_s,
                           .offset_s = writer->first_time_s + writer->stamp.footage_offset_s +
                                       writer->setup->feed.source.origin_s};
}

static bool write_sound(gn_video_writer *writer, double until_s) {
    return !writer->sound || check(writer, gn_soundtrack_write(writer->sound, sound_until(writer, until_s)),
                                   "cannot write the sound");
}

/* A pipe's reader gets everything at once, where a file waits for the cluster to fill. */
static bool flush_pipe(gn_video_writer *writer) {
    return !writer->pipe || check(writer, av_write_frame(writer->container, NULL), "cannot write");
}

/* Encodes the converted picture at a time on the stamps' clock, after the sound that comes before it. */
static bool show_picture(gn_video_writer *writer, double time_s) {
    const int64_t min_step_ticks = TICKS_PER_S / 1000; /* Matroska counts in milliseconds. */
    const int64_t ticks = llround((time_s - writer->first_time_s) * TICKS_PER_S);
    writer->last_ticks = writer->last_ticks < 0 ? 0 : FFMAX(ticks, writer->last_ticks + min_step_ticks);
    return write_sound(writer, (double)writer->last_ticks / TICKS_PER_S) && encode(writer, false) &&
           flush_pipe(writer);
}

static bool load(gn_video_writer *writer, const gn_picture *picture) {
    const AVCodecContext *size = writer->encoder.context;
    gn_yuv_patch patch = picture->patch;
    if (!patch.base || patch.base->width != size->width || patch.base->height != size->height) {
        const gn_image *image = gn_letterbox_fit(&writer->letterbox, &picture->image, size->width,
                                                 size->height, &writer->failure);
        if (!image)
            return gn_fail_in(&writer->failure, writer->setup->name);
        patch = (gn_yuv_patch){.image = *image};
    }
    return check(writer, gn_encoder_load(&writer->encoder, &patch), "cannot encode");
}

bool gn_video_writer_add(gn_video_writer *writer, const gn_picture *picture, const gn_stamp *stamp,
                         gn_error *error) {
    const bool is_first = writer->last_ticks < 0;
    if (is_first)
        writer->first_time_s = stamp->time_s;
    writer->stamp = *stamp;
    if (load(writer, picture) && show_picture(writer, stamp->time_s) && is_first && !writer->pipe)
        gn_output_publish(&writer->output, &writer->failure);
    return is_ok(writer) || gn_fail(error, "%s", writer->failure.message);
}

static bool is_listening_to_a_standstill(const gn_video_writer *writer) {
    return writer->setup->request.microphone && writer->last_ticks >= 0 &&
           gn_now_s() - writer->stamp.time_s > STANDSTILL_S;
}

bool gn_video_writer_idle(gn_video_writer *writer, gn_error *error) {
    return !is_listening_to_a_standstill(writer) ||
           (write_sound(writer, gn_now_s() - STANDSTILL_S - writer->first_time_s) && flush_pipe(writer)) ||
           gn_fail(error, "%s", writer->failure.message);
}

static bool finish(gn_video_writer *writer) {
    /* The last picture is shown again, so that the video lasts as long as what was said over it. */
    if (is_listening_to_a_standstill(writer) && !show_picture(writer, gn_now_s()))
        return false;
    const double end_s = (double)(writer->last_ticks + writer->interval_ticks) / TICKS_PER_S;
    return encode(writer, true) &&
           (!writer->sound || check(writer, gn_soundtrack_finish(writer->sound, sound_until(writer, end_s)),
                                    "cannot write the sound")) &&
           check(writer, av_write_trailer(writer->container), "cannot finish the file");
}

bool gn_video_writer_close(gn_video_writer **writer, gn_error *error) {
    gn_video_writer *closing = *writer;
    *writer = NULL;
    if (!closing)
        return true;
    if (is_ok(closing) && closing->last_ticks < 0)
        gn_error_set(&closing->failure, "%s: there is no frame to write yet", closing->setup->name);
    else if (!(is_ok(closing) && finish(closing)) && !closing->pipe && !closing->output.target.text[0])
        gn_error_set(&closing->failure, "%s. The file keeps what was recorded before",
                     closing->failure.message);
    return release(closing, error);
}
