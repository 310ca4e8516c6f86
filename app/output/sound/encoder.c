#include "output/sound/encoder.h"

#include <stdlib.h>

#include <libavutil/opt.h>

#include "io/pipewire/table.h"
#include "io/video/ffmpeg.h"

enum { BITS_PER_CHANNEL_S = 96000 };

struct gn_sound_encoder {
    AVCodecContext *context;
    AVFrame *frame;
    float *block;
    int64_t position; /* The block starts here. */
    int filled;
};

static int start(gn_sound_encoder *encoder, enum AVCodecID id, int channels) {
    const AVCodec *codec = avcodec_find_encoder_by_name(id == AV_CODEC_ID_OPUS ? "libopus" : "aac");
    AVCodecContext *context = encoder->context = codec ? avcodec_alloc_context3(codec) : NULL;
    if (!context)
        return AVERROR_ENCODER_NOT_FOUND;
    av_channel_layout_default(&context->ch_layout, channels);
    context->sample_fmt = id == AV_CODEC_ID_OPUS ? AV_SAMPLE_FMT_FLT : AV_SAMPLE_FMT_FLTP;
    context->sample_rate = GN_SAMPLE_RATE;
    context->time_base = (AVRational){1, GN_SAMPLE_RATE};
    context->bit_rate = BITS_PER_CHANNEL_S * (int64_t)channels;
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    /* FFmpeg's noise substitution puts bursts into pure tones, and saves nothing at this bit rate. */
    if (id == AV_CODEC_ID_AAC)
        av_opt_set_int(context->priv_data, "aac_pns", 0, 0);
    const int status = avcodec_open2(context, codec, NULL);
    if (status < 0)
        return status;
    encoder->position = context->initial_padding;
    AVFrame *frame = encoder->frame = av_frame_alloc();
    if (!frame ||
        !(encoder->block = gn_alloc((size_t)context->frame_size * (size_t)channels, sizeof(float), NULL)))
        return AVERROR(ENOMEM);
    frame->format = context->sample_fmt;
    frame->sample_rate = GN_SAMPLE_RATE;
    frame->nb_samples = context->frame_size;
    av_channel_layout_default(&frame->ch_layout, channels);
    return av_frame_get_buffer(frame, 0);
}

gn_sound_encoder *gn_sound_encoder_create(enum AVCodecID codec, int channels, gn_error *error) {
    gn_sound_encoder *encoder = gn_alloc(1, sizeof *encoder, error);
    if (encoder && !gn_av_check(start(encoder, codec, channels), "cannot encode its sound", error))
        gn_sound_encoder_destroy(&encoder);
    return encoder;
}

void gn_sound_encoder_destroy(gn_sound_encoder **encoder) {
    if (!*encoder)
        return;
    av_frame_free(&(*encoder)->frame);
    avcodec_free_context(&(*encoder)->context);
    free((*encoder)->block);
    free(*encoder);
    *encoder = NULL;
}

AVCodecContext *gn_sound_encoder_context(const gn_sound_encoder *encoder) {
    return encoder->context;
}

gn_sound_room gn_sound_encoder_room(const gn_sound_encoder *encoder) {
    return (gn_sound_room){.samples =
                               encoder->block + encoder->filled * encoder->context->ch_layout.nb_channels,
                           .position = encoder->position + encoder->filled,
                           .count = encoder->context->frame_size - encoder->filled};
}

int gn_sound_encoder_commit(gn_sound_encoder *encoder, int count) {
    encoder->filled += count;
    return encoder->filled == encoder->context->frame_size ? gn_sound_encoder_flush(encoder) : 0;
}

int gn_sound_encoder_flush(gn_sound_encoder *encoder) {
    const int count = encoder->filled;
    if (!count)
        return 0;
    AVFrame *frame = encoder->frame;
    const int status = av_frame_make_writable(frame), channels = frame->ch_layout.nb_channels;
    if (status < 0)
        return status;
    const bool is_planar = frame->format == AV_SAMPLE_FMT_FLTP;
    for (int i = 0; i < count * channels; i++) {
        /* The AAC encoder refuses a block that holds a NaN or an infinity. */
        const float sample = isfinite(encoder->block[i]) ? av_clipf(encoder->block[i], -4, 4) : 0;
        float *plane = (void *)frame->data[is_planar ? i % channels : 0];
        plane[is_planar ? i / channels : i] = sample;
    }
    frame->nb_samples = count;
    frame->pts = encoder->position;
    encoder->position += count;
    encoder->filled = 0;
    return avcodec_send_frame(encoder->context, frame);
}
