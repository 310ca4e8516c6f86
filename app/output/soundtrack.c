#include "output/soundtrack.h"

#include <stdlib.h>

#include "io/video/media_file.h"
#include "output/sound_coder.h"

struct gn_soundtrack {
    gn_media_file file;
    const AVStream *source;
    gn_sound_coder *coder; /* The transcoder, or NULL if packets are copied. */
    AVRational time_base;  /* Time base of the packets that read_next gives. */
    AVPacket *next;
    bool has_next, ended;
    AVFormatContext *recording;
    AVStream *stream;
    int64_t last_pts;
};

static bool start(gn_soundtrack *sound, enum AVCodecID codec, gn_error *error) {
    int index = av_find_best_stream(sound->file.container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0);
    if (!gn_av_check(index, "cannot read its sound", error))
        return false;
    sound->source = sound->file.container->streams[index];
    gn_media_file_choose(&sound->file, sound->source);
    /* A broadcast stream keeps its set-up in each packet, and our containers need it in their header. */
    const AVCodecParameters *coding = sound->source->codecpar;
    if ((coding->codec_id != codec || !coding->extradata_size || !coding->sample_rate) &&
        !(sound->coder = gn_sound_coder_create(sound->source, codec, error)))
        return false;
    sound->time_base =
        sound->coder ? gn_sound_coder_encoder(sound->coder)->time_base : sound->source->time_base;
    if (!(sound->next = av_packet_alloc()) || !(sound->stream = avformat_new_stream(sound->recording, NULL)))
        return gn_fail(error, "out of memory");
    AVCodecParameters *written = sound->stream->codecpar;
    int status = sound->coder ? avcodec_parameters_from_context(written, gn_sound_coder_encoder(sound->coder))
                              : avcodec_parameters_copy(written, coding);
    written->codec_tag = 0;
    written->initial_padding = 0; /* The encoder's priming packets lie before the recording's start. */
    sound->stream->time_base = (AVRational){1, written->sample_rate};
    return gn_av_check(status, "cannot copy its sound", error);
}

gn_soundtrack *gn_soundtrack_open(const char *path, enum AVCodecID codec, AVFormatContext *recording,
                                  gn_error *error) {
    gn_soundtrack *sound = gn_alloc(1, sizeof *sound, error);
    if (!sound)
        return NULL;
    sound->recording = recording;
    sound->last_pts = -1;
    if (!gn_media_file_open(&sound->file, path, error) ||
        !(start(sound, codec, error) || gn_fail_in(error, path)))
        gn_soundtrack_close(&sound);
    return sound;
}

void gn_soundtrack_close(gn_soundtrack **sound) {
    if (!*sound)
        return;
    av_packet_free(&(*sound)->next);
    gn_sound_coder_destroy(&(*sound)->coder);
    gn_media_file_close(&(*sound)->file);
    free(*sound);
    *sound = NULL;
}

static bool read_next(gn_soundtrack *sound) {
    while (!(sound->coder && gn_sound_coder_receive(sound->coder, sound->next))) {
        if (sound->ended)
            return false;
        sound->ended = gn_media_file_read(&sound->file, sound->next) < 0;
        if (!sound->coder)
            return !sound->ended;
        gn_sound_coder_send(sound->coder, sound->ended ? NULL : sound->next);
        av_packet_unref(sound->next);
    }
    return true;
}

int gn_soundtrack_write(gn_soundtrack *sound, double from_s, double until_s) {
    AVPacket *packet = sound->next;
    int status = 0;
    while (status >= 0 && (sound->has_next || (sound->has_next = read_next(sound)))) {
        double time_s =
            packet->pts == AV_NOPTS_VALUE ? -INFINITY : (double)packet->pts * av_q2d(sound->time_base);
        if (time_s >= until_s)
            break;
        double pts = round((time_s - from_s) / av_q2d(sound->stream->time_base));
        if (pts > (double)sound->last_pts) {
            packet->pts = packet->dts = sound->last_pts = (int64_t)pts;
            packet->duration = av_rescale_q(packet->duration, sound->time_base, sound->stream->time_base);
            packet->stream_index = sound->stream->index;
            status = av_write_frame(sound->recording, packet);
        }
        av_packet_unref(packet);
        sound->has_next = false;
    }
    return status;
}
