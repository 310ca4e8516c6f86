#include "camera/capture/video_decoder.h"

static bool open_codec(gn_video_decoder *decoder, gn_error *error) {
    const AVCodec *codec = NULL;
    int index = av_find_best_stream(decoder->file.container, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    if (!gn_av_check(index, "has no pictures that FFmpeg can decode", error))
        return false;
    decoder->stream = decoder->file.container->streams[index];
    gn_media_file_choose(&decoder->file, decoder->stream);
    avcodec_free_context(&decoder->codec);
    if (!(decoder->codec = avcodec_alloc_context3(codec)))
        return gn_fail(error, "out of memory");
    decoder->codec->thread_count = gn_av_thread_count();
    decoder->wanted_stamp = decoder->key_stamp = INT64_MIN;
    return gn_av_check(avcodec_parameters_to_context(decoder->codec, decoder->stream->codecpar),
                       "cannot decode", error) &&
           gn_av_check(avcodec_open2(decoder->codec, codec, NULL), "cannot decode", error);
}

bool gn_video_decoder_open(gn_video_decoder *decoder, const char *path, gn_listener listener,
                           gn_error *error) {
    decoder->listener = listener;
    return gn_path_set(&decoder->path, error, "%s", path) &&
           ((decoder->packet = av_packet_alloc()) || gn_fail(error, "out of memory")) &&
           gn_media_file_open(&decoder->file, path, error) &&
           (open_codec(decoder, error) || gn_fail_in(error, path));
}

void gn_video_decoder_close(gn_video_decoder *decoder) {
    gn_packet_index_free(&decoder->packets);
    av_packet_free(&decoder->packet);
    avcodec_free_context(&decoder->codec);
    gn_media_file_close(&decoder->file);
}

double gn_video_decoder_interval_s(const gn_video_decoder *decoder) {
    const AVStream *stream = decoder->stream;
    AVRational rate = stream->avg_frame_rate.num > 0 ? stream->avg_frame_rate : stream->r_frame_rate;
    /* From FFmpeg 6.1 on, a bare stream's mean rate is always 25, and only its codec knows better. */
    if (decoder->file.container->iformat->flags & AVFMT_NOTIMESTAMPS)
        rate = av_guess_frame_rate(decoder->file.container, decoder->stream, NULL);
    return rate.num > 0 && rate.den > 0 ? 1 / av_q2d(rate) : 1.0 / 30;
}

static void report_damage(gn_video_decoder *decoder) {
    if (!decoder->damage_reported)
        gn_tell(decoder->listener, "%s: the video is damaged or cut short; using the frames that can be read",
                decoder->path.text);
    decoder->damage_reported = true;
}

/* Gives the codec its next packet, or tells it that there are no more. Only H.264 says for certain that no
 * other frame refers to one. */
static void feed_codec(gn_video_decoder *decoder) {
    AVPacket *packet = decoder->packet;
    int status = decoder->has_packet ? 0 : gn_media_file_read(&decoder->file, packet);
    bool corrupt = status >= 0 ? packet->flags & AV_PKT_FLAG_CORRUPT : status != AVERROR_EOF;
    decoder->has_packet = false;
    decoder->codec->skip_frame =
        status >= 0 && decoder->codec->codec_id == AV_CODEC_ID_H264 && packet->pts < decoder->wanted_stamp
            ? AVDISCARD_NONREF
            : AVDISCARD_DEFAULT;
    const bool is_refused =
        avcodec_send_packet(decoder->codec, status >= 0 ? packet : NULL) == AVERROR_INVALIDDATA;
    if (corrupt || (is_refused && packet->pts >= decoder->key_stamp))
        report_damage(decoder);
    av_packet_unref(packet);
}

static bool receive(gn_video_decoder *decoder, AVFrame *picture) {
    enum { MAX_BAD_FRAMES = 1000 };
    for (int bad_frames = 0; bad_frames < MAX_BAD_FRAMES;) {
        int status = avcodec_receive_frame(decoder->codec, picture);
        if (status == AVERROR_EOF || (status >= 0 && picture->best_effort_timestamp >= decoder->key_stamp))
            return status >= 0;
        if (status == AVERROR(EAGAIN)) {
            feed_codec(decoder);
        } else if (status < 0) {
            report_damage(decoder);
            bad_frames++;
        }
    }
    return false;
}

static double time_of(gn_video_decoder *decoder, int64_t stamp) {
    double expected_s =
        decoder->frame_count ? decoder->last_time_s + gn_video_decoder_interval_s(decoder) : 0;
    if (!decoder->frame_count)
        decoder->origin_stamp = stamp;
    if (stamp == AV_NOPTS_VALUE)
        return expected_s;
    double stamp_s = (double)stamp * av_q2d(decoder->stream->time_base);
    if (!decoder->frame_count)
        decoder->origin_s = stamp_s;
    if (!decoder->frames_this_pass || stamp_s + decoder->time_offset_s <= decoder->last_time_s)
        decoder->time_offset_s = expected_s - stamp_s;
    return stamp_s + decoder->time_offset_s;
}

bool gn_video_decoder_next(gn_video_decoder *decoder, gn_decoded_frame *frame) {
    frame->picture = av_frame_alloc();
    if (!frame->picture || !receive(decoder, frame->picture)) {
        av_frame_free(&frame->picture);
        return false;
    }
    const int64_t stamp = frame->picture->best_effort_timestamp;
    frame->time_s = decoder->last_time_s = time_of(decoder, stamp);
    frame->index = decoder->has_jumped
                       ? gn_packet_index_frame_at(&decoder->packets, stamp) -
                             gn_packet_index_frame_at(&decoder->packets, decoder->origin_stamp)
                       : decoder->frame_count;
    decoder->frame_count = frame->index + 1;
    decoder->frames_this_pass++;
    return true;
}

/* Not every container can seek to its own start, so it is opened again. */
bool gn_video_decoder_rewind(gn_video_decoder *decoder, bool goes_on, gn_error *error) {
    av_packet_unref(decoder->packet);
    decoder->has_packet = decoder->has_jumped = false;
    decoder->frames_this_pass = 0;
    decoder->frame_count *= goes_on;
    if (gn_media_file_rewind(&decoder->file, error) && open_codec(decoder, error))
        return true;
    decoder->stream = NULL;
    return gn_fail_in(error, decoder->path.text);
}

bool gn_video_decoder_scan(gn_video_decoder *decoder, gn_progress progress) {
    gn_packet_index *packets = &decoder->packets;
    if (!gn_packet_index_scan(packets, decoder->path.text, decoder->stream->index, progress))
        return false;
    const int first = packets->is_regular ? gn_packet_index_frame_at(packets, decoder->origin_stamp) : -1;
    packets->is_regular = first >= 0 && packets->stamps[first] == decoder->origin_stamp;
    return true;
}

void gn_video_decoder_skip_to(gn_video_decoder *decoder, int64_t stamp) {
    decoder->wanted_stamp = stamp;
    decoder->has_jumped = true;
}

/* Containers seek by different clocks, and some only roughly, so this aims early and reads on to the key. */
static bool find_packet(gn_video_decoder *decoder, int64_t aim, int64_t stamp) {
    AVPacket *packet = decoder->packet;
    av_packet_unref(packet);
    if (av_seek_frame(decoder->file.container, decoder->stream->index, aim, AVSEEK_FLAG_BACKWARD) < 0)
        return false;
    while (gn_media_file_read(&decoder->file, packet) >= 0) {
        if (packet->flags & AV_PKT_FLAG_KEY && packet->pts >= stamp)
            return packet->pts == stamp;
        av_packet_unref(packet);
    }
    return false;
}

bool gn_video_decoder_jump(gn_video_decoder *decoder, int key) {
    const gn_keyframe_stamps *keys = decoder->packets.keys;
    decoder->has_packet = find_packet(decoder, keys[key].decoded, keys[key].shown) ||
                          (key > 0 && find_packet(decoder, keys[key - 1].decoded, keys[key].shown));
    avcodec_flush_buffers(decoder->codec);
    decoder->has_jumped = true;
    decoder->key_stamp = FFMAX(keys[key].shown, decoder->origin_stamp);
    decoder->frame_count = decoder->frames_this_pass = 1;
    decoder->time_offset_s = -decoder->origin_s;
    decoder->last_time_s = -INFINITY;
    return decoder->has_packet;
}
