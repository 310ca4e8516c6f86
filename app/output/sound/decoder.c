#include "output/sound/decoder.h"

#include <stdlib.h>

#include <libavcodec/avcodec.h>
#include <libswresample/swresample.h>

#include "io/pipewire/table.h"

/* A gap in the timestamps is real if its length, in samples, lies between these limits. A shorter one is
 * rounding, and a longer one is a new clock. */
enum { SHORTEST_GAP = GN_SAMPLE_RATE / 50, LONGEST_GAP = 60 * GN_SAMPLE_RATE };
/* The decoder seeks to a position that lies farther ahead than this, and starts a little early to settle. */
enum { LONGEST_SKIP = 2 * GN_SAMPLE_RATE, PRE_ROLL = GN_SAMPLE_RATE / 5 };
static const AVRational SAMPLE = {1, GN_SAMPLE_RATE};

struct gn_sound_decoder {
    const gn_media_file *file;
    const AVStream *stream;
    AVCodecContext *context;
    SwrContext *resampler;
    AVPacket *packet;
    AVFrame *decoded, *block; /* The block is the latest decoded frame, converted. */
    int channels;
    int64_t block_start; /* The block's position, or AV_NOPTS_VALUE if there is none yet. */
    int64_t next;        /* The position after the previous read. */
};

static int start(gn_sound_decoder *decoder) {
    const AVCodec *codec = avcodec_find_decoder(decoder->stream->codecpar->codec_id);
    if (!codec || !(decoder->context = avcodec_alloc_context3(codec)))
        return AVERROR_DECODER_NOT_FOUND;
    if (!(decoder->resampler = swr_alloc()) || !(decoder->packet = av_packet_alloc()) ||
        !(decoder->decoded = av_frame_alloc()) || !(decoder->block = av_frame_alloc()))
        return AVERROR(ENOMEM);
    const int status = avcodec_parameters_to_context(decoder->context, decoder->stream->codecpar);
    decoder->context->pkt_timebase = decoder->stream->time_base;
    return status < 0 ? status : avcodec_open2(decoder->context, codec, NULL);
}

gn_sound_decoder *gn_sound_decoder_create(const gn_media_file *file, const AVStream *stream,
                                          gn_error *error) {
    gn_sound_decoder *decoder = gn_alloc(1, sizeof *decoder, error);
    if (!decoder)
        return NULL;
    *decoder = (gn_sound_decoder){.file = file,
                                  .stream = stream,
                                  .channels = stream->codecpar->ch_layout.nb_channels == 1 ? 1 : 2,
                                  .block_start = AV_NOPTS_VALUE,
                                  .next = AV_NOPTS_VALUE};
    if (!gn_av_check(start(decoder), "cannot decode its sound", error))
        gn_sound_decoder_destroy(&decoder);
    return decoder;
}

void gn_sound_decoder_destroy(gn_sound_decoder **decoder) {
    gn_sound_decoder *old = *decoder;
    if (!old)
        return;
    av_frame_free(&old->decoded);
    av_frame_free(&old->block);
    av_packet_free(&old->packet);
    swr_free(&old->resampler);
    avcodec_free_context(&old->context);
    free(old);
    *decoder = NULL;
}

int gn_sound_decoder_channels(const gn_sound_decoder *decoder) {
    return decoder->channels;
}

static void seek(gn_sound_decoder *decoder, int64_t position) {
    const int64_t target = av_rescale_q(position - PRE_ROLL, SAMPLE, decoder->stream->time_base);
    AVFormatContext *container = decoder->file->container;
    /* No packet lies before a target at the very start, so the one after it must do. */
    if (av_seek_frame(container, decoder->stream->index, target, AVSEEK_FLAG_BACKWARD) < 0)
        av_seek_frame(container, decoder->stream->index, target, 0);
    avcodec_flush_buffers(decoder->context);
    swr_close(decoder->resampler);
    av_frame_unref(decoder->block);
    decoder->block_start = AV_NOPTS_VALUE;
}

static bool decode_frame(gn_sound_decoder *decoder) {
    for (bool has_ended = false; avcodec_receive_frame(decoder->context, decoder->decoded) < 0;) {
        if (has_ended)
            return false;
        has_ended = gn_media_file_read(decoder->file, decoder->packet) < 0;
        avcodec_send_packet(decoder->context, has_ended ? NULL : decoder->packet);
        av_packet_unref(decoder->packet);
    }
    return true;
}

static void place_block(gn_sound_decoder *decoder, int64_t timestamp) {
    const int64_t stamped =
        timestamp == AV_NOPTS_VALUE ? 0 : av_rescale_q(timestamp, decoder->stream->time_base, SAMPLE);
    if (decoder->block_start == AV_NOPTS_VALUE) {
        decoder->block_start = av_clip64(stamped, INT64_MIN / 4, INT64_MAX / 4);
        return;
    }
    decoder->block_start += decoder->block->nb_samples;
    const int64_t gap = timestamp == AV_NOPTS_VALUE ? 0 : av_sat_sub64(stamped, decoder->block_start);
    if (gap > SHORTEST_GAP && gap < LONGEST_GAP)
        decoder->block_start += gap;
}

/* Returns false at the end of the sound. */
static bool next_block(gn_sound_decoder *decoder) {
    AVFrame *decoded = decoder->decoded, *block = decoder->block;
    if (!decode_frame(decoder))
        return false;
    place_block(decoder, decoded->best_effort_timestamp);
    if (decoded->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
        av_channel_layout_default(&decoded->ch_layout, decoded->ch_layout.nb_channels);
    av_frame_unref(block);
    block->format = AV_SAMPLE_FMT_FLT;
    block->sample_rate = GN_SAMPLE_RATE;
    av_channel_layout_default(&block->ch_layout, decoder->channels);
    if (swr_convert_frame(decoder->resampler, block, decoded) < 0) {
        swr_close(decoder->resampler); /* The format changed, so the next frame sets it up again. */
        block->nb_samples = 0;
    }
    return true;
}

static bool needs_seek(const gn_sound_decoder *decoder, int64_t position) {
    if (decoder->next != AV_NOPTS_VALUE)
        return position < decoder->next || position > decoder->next + LONGEST_SKIP;
    const AVStream *stream = decoder->stream;
    return stream->start_time != AV_NOPTS_VALUE &&
           position - LONGEST_SKIP > av_rescale_q(stream->start_time, stream->time_base, SAMPLE);
}

void gn_sound_decoder_read(gn_sound_decoder *decoder, int64_t position, float *samples, int count) {
    const size_t sample_size = (size_t)decoder->channels * sizeof(float);
    const AVFrame *block = decoder->block;
    if (needs_seek(decoder, position))
        seek(decoder, position);
    decoder->next = position + count;
    memset(samples, 0, (size_t)count * sample_size);
    if (decoder->block_start == AV_NOPTS_VALUE && !next_block(decoder))
        return;
    do {
        const int64_t from = FFMAX(position, decoder->block_start),
                      to = FFMIN(decoder->next, decoder->block_start + block->nb_samples);
        if (from < to)
            memcpy(samples + (from - position) * decoder->channels,
                   block->data[0] + (size_t)(from - decoder->block_start) * sample_size,
                   (size_t)(to - from) * sample_size);
    } while (decoder->block_start + block->nb_samples < decoder->next && next_block(decoder));
}
