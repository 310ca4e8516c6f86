#include "output/sound/soundtrack.h"

#include <stdlib.h>

#include "core/clock.h"
#include "output/sound/decoder.h"
#include "output/sound/encoder.h"
#include "output/sound/microphone.h"

struct gn_soundtrack {
    gn_soundtrack_options options;
    AVStream *stream;
    AVPacket *packet;
    int64_t last_pts;

    gn_microphone *microphone;
    gn_media_file file;
    const AVStream *source;
    gn_sound_decoder *decoder;

    gn_sound_encoder *encoder; /* This is NULL if packets are copied. */

    bool has_packet, has_stopped_copying;
};

static bool open_footage(gn_soundtrack *sound, gn_error *error) {
    const gn_soundtrack_options *options = &sound->options;
    const int index = av_find_best_stream(sound->file.container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0);
    if (!gn_av_check(index, "cannot read its sound", error))
        return false;
    sound->source = sound->file.container->streams[index];
    gn_media_file_choose(&sound->file, sound->source);
    /* A broadcast stream keeps its set-up in each packet, and our containers need it in their header. */
    const AVCodecParameters *coding = sound->source->codecpar;
    if (!options->may_jump && coding->codec_id == options->codec && coding->extradata_size &&
        coding->sample_rate)
        return true;
    return (sound->decoder = gn_sound_decoder_create(&sound->file, sound->source, error)) &&
           (sound->encoder =
                gn_sound_encoder_create(options->codec, gn_sound_decoder_channels(sound->decoder), error));
}

static bool open_source(gn_soundtrack *sound, gn_error *error) {
    const gn_soundtrack_options *options = &sound->options;
    if (!options->microphone)
        return gn_media_file_open(&sound->file, options->footage, error) &&
               (open_footage(sound, error) || gn_fail_in(error, options->footage));
    return (sound->microphone =
                gn_microphone_open(options->microphone, options->listener, options->should_stop, error)) &&
           (sound->encoder = gn_sound_encoder_create(options->codec, GN_MICROPHONE_CHANNELS, error));
}

static bool add_stream(gn_soundtrack *sound, gn_error *error) {
    if (!(sound->packet = av_packet_alloc()) ||
        !(sound->stream = avformat_new_stream(sound->options.recording, NULL)))
        return gn_fail(error, "out of memory");
    AVCodecParameters *written = sound->stream->codecpar;
    const int status =
        sound->encoder ? avcodec_parameters_from_context(written, gn_sound_encoder_context(sound->encoder))
                       : avcodec_parameters_copy(written, sound->source->codecpar);
    written->codec_tag = 0;
    written->initial_padding = 0; /* No packet lies before the recording's start. */
    sound->stream->time_base = (AVRational){1, written->sample_rate};
    return gn_av_check(status, "cannot copy the sound", error);
}

gn_soundtrack *gn_soundtrack_open(const gn_soundtrack_options *options, gn_error *error) {
    gn_soundtrack *sound = gn_alloc(1, sizeof *sound, error);
    if (!sound)
        return NULL;
    sound->options = *options;
    sound->last_pts = -1;
    if (!open_source(sound, error) || !add_stream(sound, error))
        gn_soundtrack_close(&sound);
    return sound;
}

void gn_soundtrack_close(gn_soundtrack **sound) {
    gn_soundtrack *old = *sound;
    if (!old)
        return;
    av_packet_free(&old->packet);
    gn_microphone_close(&old->microphone);
    gn_sound_encoder_destroy(&old->encoder);
    gn_sound_decoder_destroy(&old->decoder);
    gn_media_file_close(&old->file);
    free(old);
    *sound = NULL;
}

/* Writes the packet at this time in the recording, unless that is before the start or the previous one. */
static int write_packet(gn_soundtrack *sound, double time_s, AVRational time_base) {
    AVPacket *packet = sound->packet;
    const double pts = round(time_s / av_q2d(sound->stream->time_base));
    int status = 0;
    if (pts > (double)sound->last_pts) {
        packet->pts = packet->dts = sound->last_pts = (int64_t)pts;
        packet->duration = av_rescale_q(packet->duration, time_base, sound->stream->time_base);
        packet->stream_index = sound->stream->index;
        status = av_write_frame(sound->options.recording, packet);
    }
    av_packet_unref(packet);
    return status;
}

static int copy_packets(gn_soundtrack *sound, gn_sound_span span) {
    if (!sound->has_stopped_copying && (span.from_s > 0 || isnan(span.offset_s))) {
        sound->has_stopped_copying = true;
        gn_tell(sound->options.listener,
                "%s: it did not play straight through, so the rest of its sound is left out",
                sound->options.footage);
    }
    const AVPacket *packet = sound->packet;
    const AVRational time_base = sound->source->time_base;
    int status = 0;
    while (
        status >= 0 && !sound->has_stopped_copying &&
        (sound->has_packet || (sound->has_packet = gn_media_file_read(&sound->file, sound->packet) >= 0))) {
        const double time_s = packet->pts == AV_NOPTS_VALUE
                                  ? -INFINITY
                                  : (double)packet->pts * av_q2d(time_base) - span.offset_s;
        if (time_s >= span.until_s)
            break;
        status = write_packet(sound, time_s, time_base);
        sound->has_packet = false;
    }
    return status;
}

/* Writes the packets that the encoder has ready, unless `status` is already a failure. */
static int write_encoded(gn_soundtrack *sound, int status) {
    AVCodecContext *context = gn_sound_encoder_context(sound->encoder);
    while (status >= 0 && (status = avcodec_receive_packet(context, sound->packet)) >= 0)
        status = write_packet(sound, (double)sound->packet->pts / GN_SAMPLE_RATE, context->time_base);
    return status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status;
}

static int encode_until(gn_soundtrack *sound, double until_s, double offset_s) {
    const size_t channels = (size_t)gn_sound_encoder_context(sound->encoder)->ch_layout.nb_channels;
    const int64_t end = llround(until_s * GN_SAMPLE_RATE),
                  offset = isnan(offset_s) ? 0 : llround(offset_s * GN_SAMPLE_RATE);
    int status = 0;
    for (gn_sound_room room; status >= 0 && (room = gn_sound_encoder_room(sound->encoder)).position < end;) {
        const int count = (int)FFMIN(room.count, end - room.position);
        if (isnan(offset_s))
            memset(room.samples, 0, (size_t)count * channels * sizeof *room.samples);
        else if (sound->microphone)
            gn_microphone_read(sound->microphone, room.position + offset, room.samples, count);
        else
            gn_sound_decoder_read(sound->decoder, room.position + offset, room.samples, count);
        status = write_encoded(sound, gn_sound_encoder_commit(sound->encoder, count));
    }
    return status;
}

static double settled_s(const gn_soundtrack *sound, gn_sound_span span) {
    return sound->microphone ? gn_microphone_settled_s(sound->microphone) - span.offset_s : INFINITY;
}

int gn_soundtrack_write(gn_soundtrack *sound, gn_sound_span span) {
    if (!sound->encoder)
        return copy_packets(sound, span);
    const int status = encode_until(sound, span.from_s, NAN);
    return status < 0 ? status
                      : encode_until(sound, fmin(span.until_s, settled_s(sound, span)), span.offset_s);
}

int gn_soundtrack_finish(gn_soundtrack *sound, gn_sound_span span) {
    const double poll_s = 0.005, deadline_s = gn_now_s() + 0.25;
    while (settled_s(sound, span) < span.until_s && gn_now_s() < deadline_s)
        gn_sleep_s(poll_s);
    int status = gn_soundtrack_write(sound, span);
    if (status < 0 || !sound->encoder)
        return status;
    status = write_encoded(sound, gn_sound_encoder_flush(sound->encoder));
    return status < 0
               ? status
               : write_encoded(sound, avcodec_send_frame(gn_sound_encoder_context(sound->encoder), NULL));
}
