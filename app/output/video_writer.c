#include "output/video_writer.h"

#include <stdlib.h>
#include <unistd.h>

#include <libavcodec/avcodec.h>

#include "io/file.h"
#include "io/video/ffmpeg.h"
#include "io/video/yuv.h"
#include "output/soundtrack.h"

enum { TICKS_PER_S = 90000 }; /* Every common frame rate divides this clock evenly. */

/* The encoders hold no frame back, and the muxers write out every 0.4 s. That is all a crash loses. */
#define MP4_OPTIONS "movflags=+frag_keyframe+empty_moov+default_base_moof:frag_duration=400000"
#define MATROSKA_OPTIONS "cluster_time_limit=400"
#define H264_OPTIONS "preset=ultrafast:tune=zerolatency:crf=20"
#define VP9_OPTIONS "deadline=realtime:cpu-used=8:lag-in-frames=0:row-mt=1:crf=26:b=0"

typedef struct {
    const char *ending, *muxer, *muxer_options, *encoder, *encoder_options;
    enum AVCodecID sound;
} format;

static const format FORMATS[] = {
    {".mp4", "mp4", MP4_OPTIONS, "libx264", H264_OPTIONS, AV_CODEC_ID_AAC},
    {".mov", "mov", MP4_OPTIONS, "libx264", H264_OPTIONS, AV_CODEC_ID_AAC},
    {".mkv", "matroska", MATROSKA_OPTIONS, "libx264", H264_OPTIONS, AV_CODEC_ID_AAC},
    {".webm", "webm", MATROSKA_OPTIONS, "libvpx-vp9", VP9_OPTIONS, AV_CODEC_ID_OPUS},
};

struct gn_video_writer {
    gn_output output;
    gn_error failure; /* The first failure. Its message is empty until there is one. */
    AVIOContext *io;
    AVFormatContext *container;
    AVCodecContext *encoder;
    AVFrame *picture;
    AVPacket *packet;
    gn_soundtrack *sound;
    double sound_origin_s;
    gn_image padded; /* A copy of the frame with even sides, allocated only for odd sizes. */
    double first_time_s;
    int64_t interval_ticks, last_ticks;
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

static bool is_ok(const gn_video_writer *writer) {
    return !writer->failure.message[0];
}

/* Records an FFmpeg failure unless one is recorded already, so a failed write keeps the system's more precise
 * message. */
static bool check(gn_video_writer *writer, int status, const char *what) {
    if (is_ok(writer) && !gn_av_check(status, what, &writer->failure))
        gn_error_prefix(&writer->failure, writer->output.path.text);
    return is_ok(writer);
}

static int write_bytes(void *context, gn_av_write_buffer buffer, int size) {
    gn_video_writer *writer = context;
    return is_ok(writer) && gn_output_write(&writer->output, buffer, (size_t)size, &writer->failure)
               ? size
               : AVERROR(EIO);
}

static int64_t seek_bytes(void *context, int64_t offset, int whence) {
    const gn_video_writer *writer = context;
    return whence & AVSEEK_SIZE ? -1 : lseek(writer->output.descriptor, offset, whence & ~AVSEEK_FORCE);
}

static bool open_encoder(gn_video_writer *writer, const format *kind, const gn_video_options *options) {
    const AVCodec *codec = avcodec_find_encoder_by_name(kind->encoder);
    if (!codec)
        return gn_fail(&writer->failure, "%s: this FFmpeg has no %s encoder; try another ending",
                       options->path, kind->encoder);
    AVCodecContext *encoder = writer->encoder = avcodec_alloc_context3(codec);
    if (!encoder)
        return check(writer, AVERROR(ENOMEM), "cannot start the encoder");
    encoder->width = (options->width + 1) & ~1;
    encoder->height = (options->height + 1) & ~1;
    encoder->pix_fmt = AV_PIX_FMT_YUV420P;
    encoder->colorspace = AVCOL_SPC_BT709;
    encoder->color_primaries = AVCOL_PRI_BT709;
    encoder->color_trc = AVCOL_TRC_BT709;
    encoder->color_range = AVCOL_RANGE_MPEG;
    encoder->time_base = (AVRational){1, TICKS_PER_S};
    encoder->framerate = av_d2q(1 / options->interval_s, TICKS_PER_S);
    encoder->gop_size = (int)lround(2 / options->interval_s);
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    encoder->thread_count = gn_av_thread_count();
    AVDictionary *settings = NULL;
    av_dict_parse_string(&settings, kind->encoder_options, "=", ":", 0);
    int status = avcodec_open2(encoder, codec, &settings);
    av_dict_free(&settings);
    return check(writer, status, "cannot start the encoder");
}

static bool allocate_pictures(gn_video_writer *writer, const gn_video_options *options) {
    int width = writer->encoder->width, height = writer->encoder->height;

    writer->picture = av_frame_alloc();
    writer->packet = av_packet_alloc();
    if (!writer->picture || !writer->packet)
        return check(writer, AVERROR(ENOMEM), "cannot start the encoder");

    writer->picture->format = AV_PIX_FMT_YUV420P;
    writer->picture->width = width;
    writer->picture->height = height;
    bool odd = width != options->width || height != options->height;
    return check(writer, av_frame_get_buffer(writer->picture, 0), "cannot start the encoder") &&
           (!odd || gn_image_alloc(&writer->padded, width, height, &writer->failure));
}

/* A failure here is only a warning, since the picture is worth having without the sound. */
static void add_sound(gn_video_writer *writer, const format *kind, const gn_video_options *options) {
    gn_error cause;
    writer->sound_origin_s = options->sound_origin_s;
    if (!(writer->sound = gn_soundtrack_open(options->sound_path, kind->sound, writer->container, &cause)))
        gn_tell(options->listener, "%s; recording without it", cause.message);
}

static bool start_container(gn_video_writer *writer, const format *kind, const gn_video_options *options) {
    bool seekable = lseek(writer->output.descriptor, 0, SEEK_CUR) == 0;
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
    stream->time_base = writer->encoder->time_base;
    stream->avg_frame_rate = writer->encoder->framerate;
    if (options->sound_path)
        add_sound(writer, kind, options);
    writer->container->pb = writer->io;
    writer->container->flush_packets = true;
    /* Without random ids, the same input gives the same file. */
    writer->container->flags |= AVFMT_FLAG_BITEXACT;
    AVDictionary *settings = NULL;
    av_dict_parse_string(&settings, kind->muxer_options, "=", ":", 0);
    int status = avcodec_parameters_from_context(stream->codecpar, writer->encoder);
    if (status >= 0)
        status = avformat_write_header(writer->container, &settings);
    av_dict_free(&settings);
    avio_flush(writer->io);
    return check(writer, status, "cannot start the file");
}

static bool release(gn_video_writer *writer, gn_error *error) {
    bool ok = is_ok(writer) || gn_fail(error, "%s", writer->failure.message);
    gn_image_free(&writer->padded);
    gn_soundtrack_close(&writer->sound);

    av_packet_free(&writer->packet);
    av_frame_free(&writer->picture);
    avcodec_free_context(&writer->encoder);
    avformat_free_context(writer->container);
    gn_av_io_destroy(&writer->io);
    gn_output_close(&writer->output);
    free(writer);
    return ok;
}

gn_video_writer *gn_video_writer_open(const gn_video_options *options, gn_error *error) {
    const format *kind = format_of(options->path);
    if (!kind) {
        gn_error_set(error, "%s: not the name of a video; end it in .mp4, .mov, .mkv or .webm",
                     options->path);
        return NULL;
    }
    gn_video_writer *writer = gn_alloc(1, sizeof *writer, error);
    if (!writer)
        return NULL;
    writer->interval_ticks = llround(options->interval_s * TICKS_PER_S);
    writer->last_ticks = -1;
    if (gn_output_open(&writer->output, options->path, &writer->failure) &&
        open_encoder(writer, kind, options) && allocate_pictures(writer, options) &&
        start_container(writer, kind, options) && gn_output_publish(&writer->output, &writer->failure))
        return writer;
    release(writer, error);
    return NULL;
}

/* Fills `padded` with the image, repeating its last column and row. */
static const gn_image *pad(const gn_image *image, gn_image *padded) {
    for (int y = 0; y < padded->height; y++) {
        int from = FFMIN(y, image->height - 1);
        memcpy(gn_image_at(padded, 0, y), gn_image_at(image, 0, from), 4 * (size_t)image->width);
        memcpy(gn_image_at(padded, padded->width - 1, y), gn_image_at(image, image->width - 1, from), 4);
    }
    return padded;
}

/* Encodes a picture and writes its packets. A NULL picture drains the encoder. */
static bool encode(gn_video_writer *writer, const AVFrame *picture) {
    int status = avcodec_send_frame(writer->encoder, picture);
    while (status >= 0 && (status = avcodec_receive_packet(writer->encoder, writer->packet)) >= 0) {
        writer->packet->duration = writer->interval_ticks;
        av_packet_rescale_ts(writer->packet, writer->encoder->time_base,
                             writer->container->streams[0]->time_base);
        status = av_write_frame(writer->container, writer->packet);
        av_packet_unref(writer->packet);
    }
    return check(writer, status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status, "cannot encode");
}

static bool write_sound(gn_video_writer *writer, int64_t until_ticks) {
    double from_s = writer->sound_origin_s + writer->first_time_s;
    return !writer->sound || writer->last_ticks < 0 ||
           check(writer,
                 gn_soundtrack_write(writer->sound, from_s, from_s + (double)until_ticks / TICKS_PER_S),
                 "cannot write the sound");
}

bool gn_video_writer_add(gn_video_writer *writer, const gn_frame *frame, gn_error *error) {
    const int64_t min_step_ticks = TICKS_PER_S / 1000; /* Matroska counts in milliseconds. */
    bool first = writer->last_ticks < 0;
    if (first)
        writer->first_time_s = frame->time_s;
    int64_t ticks = llround((frame->time_s - writer->first_time_s) * TICKS_PER_S);
    writer->last_ticks = first ? 0 : FFMAX(ticks, writer->last_ticks + min_step_ticks);

    const gn_image *image = writer->padded.pixels ? pad(&frame->image, &writer->padded) : &frame->image;
    AVFrame *picture = writer->picture;
    if (write_sound(writer, writer->last_ticks) &&
        check(writer, av_frame_make_writable(picture), "cannot encode")) {
        gn_image_to_yuv420(image, picture);
        picture->pts = writer->last_ticks;
        encode(writer, picture);
    }
    return is_ok(writer) || gn_fail(error, "%s", writer->failure.message);
}

bool gn_video_writer_close(gn_video_writer **writer, gn_error *error) {
    gn_video_writer *closing = *writer;
    *writer = NULL;
    if (!closing)
        return true;
    if (is_ok(closing) && encode(closing, NULL) &&
        write_sound(closing, closing->last_ticks + closing->interval_ticks))
        check(closing, av_write_trailer(closing->container), "cannot finish the file");
    if (!is_ok(closing))
        gn_error_set(&closing->failure, "%s. The file keeps what was recorded before",
                     closing->failure.message);
    return release(closing, error);
}
