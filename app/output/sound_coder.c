#include "output/sound_coder.h"

#include <stdlib.h>

#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>

enum { SAMPLE_RATE = 48000, BITS_PER_CHANNEL_S = 96000 };
enum { SHORTEST_GAP = SAMPLE_RATE / 50, LONGEST_GAP = 60 * SAMPLE_RATE }; /* that is filled with silence */

struct gn_sound_coder {
    AVCodecContext *decoder, *encoder;
    SwrContext *resampler;
    AVAudioFifo *waiting;
    AVFrame *decoded, *converted;
    int64_t next_stamp; /* of the first sample that waits */
    bool ended;
};

static int open_decoder(gn_sound_coder *coder, const AVStream *source) {
    const AVCodec *codec = avcodec_find_decoder(source->codecpar->codec_id);
    if (!codec || !(coder->decoder = avcodec_alloc_context3(codec)))
        return AVERROR_DECODER_NOT_FOUND;
    int status = avcodec_parameters_to_context(coder->decoder, source->codecpar);
    coder->decoder->pkt_timebase = source->time_base;
    return status < 0 ? status : avcodec_open2(coder->decoder, codec, NULL);
}

static int open_encoder(gn_sound_coder *coder, enum AVCodecID id) {
    const AVCodec *codec = avcodec_find_encoder_by_name(id == AV_CODEC_ID_OPUS ? "libopus" : "aac");
    AVCodecContext *encoder = coder->encoder = codec ? avcodec_alloc_context3(codec) : NULL;
    if (!encoder)
        return AVERROR_ENCODER_NOT_FOUND;
    av_channel_layout_default(&encoder->ch_layout, coder->decoder->ch_layout.nb_channels == 1 ? 1 : 2);
    encoder->sample_fmt = id == AV_CODEC_ID_OPUS ? AV_SAMPLE_FMT_FLT : AV_SAMPLE_FMT_FLTP;
    encoder->sample_rate = SAMPLE_RATE;
    encoder->time_base = (AVRational){1, SAMPLE_RATE};
    encoder->bit_rate = BITS_PER_CHANNEL_S * (int64_t)encoder->ch_layout.nb_channels;
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
    return avcodec_open2(encoder, codec, NULL);
}

static bool start(gn_sound_coder *coder, const AVStream *source, enum AVCodecID codec, gn_error *error) {
    coder->next_stamp = AV_NOPTS_VALUE;
    int status = open_decoder(coder, source);
    if (status < 0)
        return gn_fail(error, "cannot decode its sound: %s", av_err2str(status));
    if ((status = open_encoder(coder, codec)) < 0)
        return gn_fail(error, "cannot encode its sound: %s", av_err2str(status));
    coder->resampler = swr_alloc();
    coder->decoded = av_frame_alloc();
    coder->converted = av_frame_alloc();
    coder->waiting =
        av_audio_fifo_alloc(coder->encoder->sample_fmt, coder->encoder->ch_layout.nb_channels, 1);
    return (coder->resampler && coder->decoded && coder->converted && coder->waiting) ||
           gn_fail(error, "out of memory");
}

gn_sound_coder *gn_sound_coder_create(const AVStream *source, enum AVCodecID codec, gn_error *error) {
    gn_sound_coder *coder = gn_alloc(1, sizeof *coder, error);
    if (coder && !start(coder, source, codec, error))
        gn_sound_coder_destroy(&coder);
    return coder;
}

void gn_sound_coder_destroy(gn_sound_coder **coder) {
    gn_sound_coder *old = *coder;
    if (!old)
        return;
    if (old->waiting)
        av_audio_fifo_free(old->waiting);
    av_frame_free(&old->decoded);
    av_frame_free(&old->converted);
    swr_free(&old->resampler);
    avcodec_free_context(&old->encoder);
    avcodec_free_context(&old->decoder);
    free(old);
    *coder = NULL;
}

const AVCodecContext *gn_sound_coder_encoder(const gn_sound_coder *coder) {
    return coder->encoder;
}

/* Sets up the frame in the encoder's format, with room for so many samples if there are any. */
static AVFrame *renew_converted(gn_sound_coder *coder, int samples) {
    AVFrame *frame = coder->converted;
    av_frame_unref(frame);
    frame->format = coder->encoder->sample_fmt;
    frame->sample_rate = SAMPLE_RATE;
    frame->nb_samples = samples;
    return av_channel_layout_copy(&frame->ch_layout, &coder->encoder->ch_layout) >= 0 &&
                   (!samples || av_frame_get_buffer(frame, 0) >= 0)
               ? frame
               : NULL;
}

static void keep(gn_sound_coder *coder, const AVFrame *frame) {
    av_audio_fifo_write(coder->waiting, (void **)frame->extended_data, frame->nb_samples);
}

/* So that what follows a gap stays in step with the picture. */
static void wait_until(gn_sound_coder *coder, int64_t stamp) {
    if (coder->next_stamp == AV_NOPTS_VALUE)
        coder->next_stamp = stamp;
    int64_t gap = av_sat_sub64(stamp, coder->next_stamp + av_audio_fifo_size(coder->waiting));
    AVFrame *silence = gap > SHORTEST_GAP && gap < LONGEST_GAP ? renew_converted(coder, (int)gap) : NULL;
    if (silence && av_samples_set_silence(silence->extended_data, 0, (int)gap, silence->ch_layout.nb_channels,
                                          silence->format) >= 0)
        keep(coder, silence);
}

void gn_sound_coder_send(gn_sound_coder *coder, const AVPacket *packet) {
    AVFrame *decoded = coder->decoded;
    coder->ended = !packet;
    avcodec_send_packet(coder->decoder, packet);
    while (avcodec_receive_frame(coder->decoder, decoded) >= 0) {
        if (decoded->best_effort_timestamp != AV_NOPTS_VALUE)
            wait_until(coder, av_rescale_q(decoded->best_effort_timestamp, coder->decoder->pkt_timebase,
                                           coder->encoder->time_base));
        if (decoded->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
            av_channel_layout_default(&decoded->ch_layout, decoded->ch_layout.nb_channels);
        AVFrame *converted = renew_converted(coder, 0);
        if (converted && swr_convert_frame(coder->resampler, converted, decoded) >= 0)
            keep(coder, converted);
        else
            swr_close(coder->resampler); /* the format has changed, and the next frame sets it up again */
    }
}

bool gn_sound_coder_receive(gn_sound_coder *coder, AVPacket *packet) {
    int status;
    while ((status = avcodec_receive_packet(coder->encoder, packet)) == AVERROR(EAGAIN)) {
        int samples = FFMIN(av_audio_fifo_size(coder->waiting), coder->encoder->frame_size);
        if (samples < coder->encoder->frame_size && !coder->ended)
            return false;
        AVFrame *frame = samples ? renew_converted(coder, samples) : NULL;
        if (frame) {
            av_audio_fifo_read(coder->waiting, (void **)frame->extended_data, samples);
            frame->pts = coder->next_stamp == AV_NOPTS_VALUE ? 0 : coder->next_stamp;
            coder->next_stamp = frame->pts + samples;
        }
        if (avcodec_send_frame(coder->encoder, frame) < 0)
            return false;
    }
    return status >= 0;
}
