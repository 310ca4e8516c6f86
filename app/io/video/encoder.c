#include "io/video/encoder.h"

#include <libavutil/hwcontext.h>

#include "io/video/ffmpeg.h"

typedef struct {
    const char *name, *settings;
    enum AVCodecID codec;
    bool is_hardware;
    /* An encoder with a device takes only frames that have been uploaded to it, in this format. */
    enum AVHWDeviceType device;
    enum AVPixelFormat device_format;
} candidate;

/* They are tried in this order. */
static const candidate CANDIDATES[] = {
    {"h264_nvenc", "preset=p2:rc=constqp:qp=20:zerolatency=1:delay=0", AV_CODEC_ID_H264, .is_hardware = true},
    {"h264_vaapi", "rc_mode=CQP:qp=20:async_depth=1", AV_CODEC_ID_H264, true, AV_HWDEVICE_TYPE_VAAPI,
     AV_PIX_FMT_VAAPI},
    {"libx264", "preset=ultrafast:tune=zerolatency:crf=20", AV_CODEC_ID_H264, .is_hardware = false},
    {"libvpx-vp9", "deadline=realtime:cpu-used=8:lag-in-frames=0:row-mt=1:crf=26:b=0", AV_CODEC_ID_VP9,
     .is_hardware = false},
};

enum { DEVICE_FRAMES = 8 };
static const double KEYFRAME_INTERVAL_S = 2;
static const double MAX_TRIAL_ERROR = 3; /* This is a mean, in codes. */

void gn_encoder_close(gn_encoder *encoder) {
    avcodec_free_context(&encoder->context);
    av_frame_free(&encoder->picture);
    av_frame_free(&encoder->packed);
}

static int allocate(AVFrame **frame, enum AVPixelFormat format, const gn_encoder_options *options) {
    if (!(*frame = av_frame_alloc()))
        return AVERROR(ENOMEM);
    (*frame)->format = format;
    (*frame)->width = options->width;
    (*frame)->height = options->height;
    return av_frame_get_buffer(*frame, 0);
}

static int attach_device(AVCodecContext *context, const candidate *kind) {
    AVBufferRef *device = NULL;
    const int status = av_hwdevice_ctx_create(&device, kind->device, NULL, NULL, 0);
    context->hw_frames_ctx = status >= 0 ? av_hwframe_ctx_alloc(device) : NULL;
    av_buffer_unref(&device);
    if (!context->hw_frames_ctx)
        return status < 0 ? status : AVERROR(ENOMEM);
    AVHWFramesContext *frames = (void *)context->hw_frames_ctx->data;
    frames->format = context->pix_fmt = kind->device_format;
    frames->sw_format = AV_PIX_FMT_NV12;
    frames->width = context->width;
    frames->height = context->height;
    frames->initial_pool_size = DEVICE_FRAMES;
    return av_hwframe_ctx_init(context->hw_frames_ctx);
}

static void configure(AVCodecContext *context, const gn_encoder_options *options, bool is_hardware) {
    context->width = options->width;
    context->height = options->height;
    context->pix_fmt = is_hardware ? AV_PIX_FMT_NV12 : AV_PIX_FMT_YUV420P;
    context->colorspace = AVCOL_SPC_BT709;
    context->color_primaries = AVCOL_PRI_BT709;
    context->color_trc = AVCOL_TRC_BT709;
    context->color_range = AVCOL_RANGE_MPEG;
    context->time_base = options->time_base;
    context->framerate = av_d2q(1 / options->interval_s, options->time_base.den);
    context->gop_size = (int)lround(KEYFRAME_INTERVAL_S / options->interval_s);
    context->max_b_frames = 0;
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    context->thread_count = gn_av_thread_count();
}

static int start(gn_encoder *encoder, const candidate *kind, const gn_encoder_options *options) {
    const AVCodec *codec = avcodec_find_encoder_by_name(kind->name);
    *encoder = (gn_encoder){.is_hardware = kind->is_hardware};
    if (!codec || !(encoder->context = avcodec_alloc_context3(codec)))
        return codec ? AVERROR(ENOMEM) : AVERROR_ENCODER_NOT_FOUND;
    configure(encoder->context, options, kind->is_hardware);
    AVDictionary *settings = NULL;
    av_dict_parse_string(&settings, kind->settings, "=", ":", 0);
    int status = kind->device ? attach_device(encoder->context, kind) : 0;
    if (status >= 0)
        status = avcodec_open2(encoder->context, codec, &settings);
    av_dict_free(&settings);
    if (status >= 0 && kind->is_hardware)
        status = allocate(&encoder->packed, AV_PIX_FMT_NV12, options);
    return status < 0 ? status : allocate(&encoder->picture, AV_PIX_FMT_YUV420P, options);
}

static uint8_t *row_of(const AVFrame *frame, int plane, int row) {
    return frame->data[plane] + (ptrdiff_t)row * frame->linesize[plane];
}

static int pack(const AVFrame *planar, AVFrame *packed) {
    const int status = av_frame_make_writable(packed);
    for (int y = 0; status >= 0 && y < planar->height; y++)
        memcpy(row_of(packed, 0, y), row_of(planar, 0, y), (size_t)planar->width);
    for (int y = 0; status >= 0 && y < planar->height / 2; y++) {
        const uint8_t *u = row_of(planar, 1, y), *v = row_of(planar, 2, y);
        uint8_t *restrict both = row_of(packed, 1, y);
        for (size_t x = 0; x < (size_t)planar->width / 2; x++) {
            both[2 * x] = u[x];
            both[2 * x + 1] = v[x];
        }
    }
    return status;
}

int gn_encoder_load(gn_encoder *encoder, const gn_yuv_patch *picture) {
    const int status = av_frame_make_writable(encoder->picture);
    if (status < 0)
        return status;
    gn_yuv_patch_write(picture, encoder->picture);
    return encoder->packed ? pack(encoder->picture, encoder->packed) : 0;
}

int gn_encoder_send(gn_encoder *encoder, int64_t pts) {
    AVCodecContext *context = encoder->context;
    AVFrame *frame = encoder->packed ? encoder->packed : encoder->picture;
    frame->pts = pts;
    if (!context->hw_frames_ctx)
        return avcodec_send_frame(context, frame);
    AVFrame *uploaded = av_frame_alloc();
    int status = uploaded ? av_hwframe_get_buffer(context->hw_frames_ctx, uploaded, 0) : AVERROR(ENOMEM);
    if (status >= 0 && (status = av_hwframe_transfer_data(uploaded, frame, 0)) >= 0) {
        uploaded->pts = pts;
        status = avcodec_send_frame(context, uploaded);
    }
    av_frame_free(&uploaded);
    return status;
}

/* Each plane gets ramps of its own, so that a swapped, shifted or missing one shows. */
static void paint_trial(const AVFrame *picture) {
    for (int plane = 0; plane < 3; plane++)
        for (int y = 0; y < picture->height >> !!plane; y++)
            for (int x = 0; x < picture->width >> !!plane; x++)
                row_of(picture, plane, y)[x] =
                    (uint8_t)(60 + abs((x * (plane + 1) + y * (3 - plane)) % 256 - 128));
}

static bool looks_alike(const AVFrame *sent, const AVFrame *decoded) {
    if (decoded->format != sent->format || decoded->width != sent->width || decoded->height != sent->height)
        return false;
    double sum = 0;
    for (int plane = 0; plane < 3; plane++)
        for (int y = 0; y < sent->height >> !!plane; y++)
            for (int x = 0; x < sent->width >> !!plane; x++)
                sum += abs(row_of(sent, plane, y)[x] - row_of(decoded, plane, y)[x]);
    return sum < MAX_TRIAL_ERROR * 1.5 * sent->width * sent->height;
}

/* The decoder learns of the stream only what a container would tell it. */
static bool decodes_rightly(const gn_encoder *encoder, const AVPacket *packet) {
    const AVCodec *codec = avcodec_find_decoder(encoder->context->codec_id);
    AVCodecContext *decoder = codec ? avcodec_alloc_context3(codec) : NULL;
    AVCodecParameters *stream = avcodec_parameters_alloc();
    AVFrame *decoded = av_frame_alloc();
    const bool ok =
        decoder && stream && decoded && avcodec_parameters_from_context(stream, encoder->context) >= 0 &&
        avcodec_parameters_to_context(decoder, stream) >= 0 && avcodec_open2(decoder, codec, NULL) >= 0 &&
        avcodec_send_packet(decoder, packet) >= 0 && avcodec_send_packet(decoder, NULL) >= 0 &&
        avcodec_receive_frame(decoder, decoded) >= 0 && looks_alike(encoder->picture, decoded);
    av_frame_free(&decoded);
    avcodec_parameters_free(&stream);
    avcodec_free_context(&decoder);
    return ok;
}

/* Drivers open encoders that then fail, garble a size, or give none of the headers that a file must start
 * with. */
static bool passes_trial(const candidate *kind, const gn_encoder_options *options) {
    gn_encoder trial;
    AVPacket *packet = av_packet_alloc();
    bool ok = start(&trial, kind, options) >= 0 && packet && trial.context->extradata_size > 0;
    if (ok)
        paint_trial(trial.picture);
    ok = ok && pack(trial.picture, trial.packed) >= 0 && gn_encoder_send(&trial, 0) >= 0 &&
         avcodec_send_frame(trial.context, NULL) >= 0 && avcodec_receive_packet(trial.context, packet) >= 0 &&
         decodes_rightly(&trial, packet);
    av_packet_free(&packet);
    gn_encoder_close(&trial);
    return ok;
}

bool gn_encoder_open(gn_encoder *encoder, const gn_encoder_options *options, gn_error *error) {
    const char *name = "";
    int status = AVERROR_ENCODER_NOT_FOUND;
    *encoder = (gn_encoder){0};
    for (const candidate *kind = CANDIDATES; status < 0 && kind < CANDIDATES + GN_COUNT(CANDIDATES); kind++) {
        if (kind->codec != options->codec ||
            (kind->is_hardware && (options->is_software_only || !passes_trial(kind, options))))
            continue;
        gn_encoder_close(encoder);
        status = start(encoder, kind, options);
        name = kind->name;
    }
    return status == AVERROR_ENCODER_NOT_FOUND
               ? gn_fail(error, "this FFmpeg has no %s encoder; try another ending", name)
               : gn_av_check(status, "cannot start the encoder", error);
}
