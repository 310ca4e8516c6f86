#include "output/sound_coder.h"

#include <stdlib.h>

#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>

enum { SAMPLE_RATE = 48000, BITS_PER_CHANNEL_S = 96000 };
/* A gap in the source is filled with silence if its length, in samples, lies between these limits. */
enum { SHORTEST_GAP = SAMPLE_RATE / 50, LONGEST_GAP = 60 * SAMPLE_RATE };

struct gn_sound_coder {
    AVCodecContext *decoder, *encoder;
    SwrContext *resampler;
    AVAudioFifo *fifo;
    AVFrame *decoded, *converted;
    int64_t next_pts; /* Timestamp of the first sample in the FIFO. */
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
    coder->next_pts = AV_NOPTS_VALUE;
    int status = open_decoder(coder, source);
    if (status < 0)
        return gn_fail(error, "cannot decode its sound: %s", av_err2str(status));
    if ((status = open_encoder(coder, codec)) < 0)
        return gn_fail(error, "cannot encode its sound: %s", av_err2str(status));
    coder->resampler = swr_alloc();
    coder->decoded = av_frame_alloc();
    coder->converted = av_frame_alloc();
    coder->fifo = av_audio_fifo_alloc(coder->encoder->sample_fmt, coder->encoder->ch_layout.nb_channels, 1);
    return (coder->resampler && coder->decoded && coder->converted && coder->fifo) ||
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
    if (old->fifo)
        av_audio_fifo_free(old->fifo);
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

/* Resets `converted` to the encoder's format, with a buffer for `samples` unless that is 0. Returns NULL on
 * failure. */
static AVFrame *reset_converted(gn_sound_coder *coder, int samples) {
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

static void enqueue(gn_sound_coder *coder, const AVFrame *frame) {
    av_audio_fifo_write(coder->fifo, (void **)frame->extended_data, frame->nb_samples);
}

/* Fills a gap with silence, so that the sound after it stays in step with the picture. */
static void fill_gap_until(gn_sound_coder *coder, int64_t pts) {
    if (coder->next_pts == AV_NOPTS_VALUE)
        coder->next_pts = pts;
    int64_t gap = av_sat_sub64(pts, coder->next_pts + av_audio_fifo_size(coder->fifo));
    AVFrame *silence = gap > SHORTEST_GAP && gap < LONGEST_GAP ? reset_converted(coder, (int)gap) : NULL;
    if (silence && av_samples_set_silence(silence->extended_data, 0, (int)gap, silence->ch_layout.nb_channels,
                                          silence->format) >= 0)
        enqueue(coder, silence);
}

void gn_sound_coder_send(gn_sound_coder *coder, const AVPacket *packet) {
    AVFrame *decoded = coder->decoded;
    coder->ended = !packet;
    avcodec_send_packet(coder->decoder, packet);
    while (avcodec_receive_frame(coder->decoder, decoded) >= 0) {
        if (decoded->best_effort_timestamp != AV_NOPTS_VALUE)
            fill_gap_until(coder, av_rescale_q(decoded->best_effort_timestamp, coder->decoder->pkt_timebase,
                                               coder->encoder->time_base));
        if (decoded->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
            av_channel_layout_default(&decoded->ch_layout, decoded->ch_layout.nb_channels);
        AVFrame *converted = reset_converted(coder, 0);
        if (converted && swr_convert_frame(coder->resampler, converted, decoded) >= 0)
            enqueue(coder, converted);
        else
            /* The format changed, so the next frame sets the resampler up again. */
            swr_close(coder->resampler);
    }
}

bool gn_sound_coder_receive(gn_sound_coder *coder, AVPacket *packet) {
    int status;
    while ((status = avcodec_receive_packet(coder->encoder, packet)) == AVERROR(EAGAIN)) {
        int samples = FFMIN(av_audio_fifo_size(coder->fifo), coder->encoder->frame_size);
        if (samples < coder->encoder->frame_size && !coder->ended)
            return false;
        AVFrame *frame = samples ? reset_converted(coder, samples) : NULL;
        if (frame) {
            av_audio_fifo_read(coder->fifo, (void **)frame->extended_data, samples);
            frame->pts = coder->next_pts == AV_NOPTS_VALUE ? 0 : coder->next_pts;
            coder->next_pts = frame->pts + samples;
        }
        if (avcodec_send_frame(coder->encoder, frame) < 0)
            return false;
    }
    return status >= 0;
}
