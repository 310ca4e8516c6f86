#include "camera/capture/video_file.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/imgutils.h>

#include "camera/capture/video_decoder.h"
#include "camera/capture/video_picture.h"
#include "core/math/vec.h"
#include "io/video/yuv.h"

enum { MIN_HELD = 2, MAX_HELD = 128, MAX_HELD_BYTES = 96 << 20 };

/* A seek that goes back by no more frames than this is a step, which others are likely to follow. */
enum { MAX_STEP_FRAMES = 8 };

/* Times that differ by less than this are the same. The log rounds them to half of it. */
static const double SAME_S = 1e-6;

struct gn_video_file {
    gn_video_decoder decoder;
    gn_video_converter converter;
    bool loop, keeps_yuv;
    double interval_s, duration_s;
    double period_s;    /* A pass takes this long, or 0 until the video has looped. */
    bool is_first_pass; /* The held frames have their times of the first pass. */

    /* These are the latest frames to have been decoded. Those from `next` on have yet to be read. */
    gn_decoded_frame held[MAX_HELD];
    int held_count, next;
    int frames_to_keep; /* So many more frames are decoded before only MIN_HELD are held again. */
    bool has_ended;     /* The last of them is the video's last. */
};

static double declared_duration_s(const gn_video_decoder *decoder) {
    const AVStream *stream = decoder->stream;
    const int64_t whole = decoder->file.container->duration;
    return stream->duration > 0 ? (double)stream->duration * av_q2d(stream->time_base)
           : whole > 0          ? (double)whole / AV_TIME_BASE
                                : 0;
}

gn_video_file *gn_video_file_open(const char *path, bool loop, gn_listener listener, gn_error *error) {
    gn_video_file *video = gn_alloc(1, sizeof *video, error);
    if (!video || !gn_video_decoder_open(&video->decoder, path, listener, error)) {
        gn_video_file_close(&video);
        return NULL;
    }
    video->loop = loop;
    video->is_first_pass = true;
    video->interval_s = gn_video_decoder_interval_s(&video->decoder);
    video->duration_s = declared_duration_s(&video->decoder);
    video->converter = (gn_video_converter){.name = video->decoder.path.text, .listener = listener};
    gn_video_converter_init(&video->converter, video->decoder.stream);
    return video;
}

static void release(gn_video_file *video, int count) {
    for (int i = 0; i < count; i++)
        av_frame_free(&video->held[i].picture);
    video->held_count -= count;
    video->next = gn_max(video->next - count, 0);
    memmove(video->held, video->held + count, (size_t)video->held_count * sizeof *video->held);
}

void gn_video_file_close(gn_video_file **video) {
    if (!*video)
        return;
    release(*video, (*video)->held_count);
    gn_video_converter_free(&(*video)->converter);
    gn_video_decoder_close(&(*video)->decoder);
    free(*video);
    *video = NULL;
}

void gn_video_file_keep_yuv(gn_video_file *video) {
    video->keeps_yuv = true;
}

double gn_video_file_interval_s(const gn_video_file *video) {
    return video->interval_s;
}

double gn_video_file_duration_s(const gn_video_file *video) {
    return video->duration_s;
}

double gn_video_file_origin_s(const gn_video_file *video) {
    return video->decoder.origin_s;
}

float gn_video_file_pixel_aspect(const gn_video_file *video) {
    const gn_video_converter *sizes = &video->converter;
    if (sizes->width == sizes->stored_width && sizes->height == sizes->stored_height)
        return 0;
    return (float)sizes->width / (float)sizes->stored_width * (float)sizes->stored_height /
           (float)sizes->height;
}

bool gn_video_file_has_sound(const gn_video_file *video) {
    const AVFormatContext *container = video->decoder.file.container;
    for (unsigned i = 0; i < container->nb_streams; i++)
        if (container->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
            return true;
    return false;
}

static int frames_that_fit(const AVFrame *picture) {
    const int bytes = av_image_get_buffer_size(picture->format, picture->width, picture->height, 64);
    return gn_clamp(MAX_HELD_BYTES / gn_max(bytes, 1), MIN_HELD, MAX_HELD);
}

static double shown_for_s(const gn_video_file *video, const AVFrame *picture) {
#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(57, 30, 100)
    const int64_t duration = picture->duration;
#else
    const int64_t duration = picture->pkt_duration;
#endif
    return duration > 0 ? (double)duration * av_q2d(video->decoder.stream->time_base) : video->interval_s;
}

/* Decodes one more frame into the held ones. Returns false at the end. */
static bool hold_next(gn_video_file *video) {
    gn_decoded_frame frame;
    if (video->has_ended || (video->has_ended = !gn_video_decoder_next(&video->decoder, &frame)))
        return false;
    const int room = video->frames_to_keep > 0 ? frames_that_fit(frame.picture) : MIN_HELD;
    video->frames_to_keep -= video->frames_to_keep > 0;
    release(video, gn_max(video->held_count + 1 - room, 0));
    video->held[video->held_count++] = frame;
    return true;
}

/* Measures the video at the end of its first pass, and starts the next if it loops. */
static bool finish_pass(gn_video_file *video, gn_error *error) {
    const gn_decoded_frame *last = &video->held[video->held_count - 1];
    if (video->is_first_pass) {
        video->duration_s = last->time_s + shown_for_s(video, last->picture);
        video->period_s = video->loop ? last->time_s + video->interval_s : 0;
    }
    if (!video->loop)
        return true;
    video->is_first_pass = video->has_ended = false;
    if (!gn_video_decoder_rewind(&video->decoder, true, error))
        return false;
    hold_next(video);
    return true;
}

static gn_read fail_to_decode(const gn_video_file *video, gn_error *error) {
    gn_error_set(error, "%s: no frame of the video can be decoded", video->decoder.path.text);
    return GN_READ_FAILED;
}

/* A file that was overwritten may fail to open again, and then leaves no stream. */
static bool check_stream(const gn_video_file *video, gn_error *error) {
    return video->decoder.stream ||
           gn_fail(error, "%s: the video changed while it was open", video->decoder.path.text);
}

gn_read gn_video_file_read(gn_video_file *video, gn_frame *frame, gn_error *error) {
    *frame = (gn_frame){0};
    if (!check_stream(video, error))
        return GN_READ_FAILED;
    if (video->next == video->held_count && !hold_next(video)) {
        if (!video->held_count)
            return fail_to_decode(video, error);
        if (!finish_pass(video, error))
            return GN_READ_FAILED;
        if (video->has_ended)
            return GN_READ_END;
    }
    const gn_decoded_frame *decoded = &video->held[video->next++];
    frame->index = decoded->index;
    frame->time_s = decoded->time_s;
    if (!gn_video_convert(&video->converter, decoded->picture, decoded->time_s, &frame->image, error)) {
        gn_frame_free(frame);
        gn_error_prefix(error, video->decoder.path.text);
        return GN_READ_FAILED;
    }
    if (video->keeps_yuv && gn_video_is_only_unpacked(&video->converter, decoded->picture) &&
        gn_yuv_is_as_recorded(decoded->picture))
        frame->yuv = (gn_decoded_yuv){av_frame_clone(decoded->picture), av_frame_free};
    return GN_READ_FRAME;
}

bool gn_video_file_count(gn_video_file *video, gn_progress progress, int *count) {
    const bool ok = gn_video_decoder_scan(&video->decoder, progress);
    *count = video->decoder.packets.count;
    return ok;
}

double gn_video_file_keyframe_near(const gn_video_file *video, double time_s, double reach_s) {
    const gn_video_decoder *decoder = &video->decoder;
    double nearest_s = time_s;
    for (int i = 0; decoder->packets.is_regular && i < decoder->packets.key_count; i++) {
        const double key_s =
            (double)decoder->packets.keys[i].shown * av_q2d(decoder->stream->time_base) - decoder->origin_s;
        if (fabs(key_s - time_s) < reach_s) {
            reach_s = fabs(key_s - time_s);
            nearest_s = key_s;
        }
    }
    return nearest_s;
}

/* The frame that a seek is after. */
typedef struct {
    double time_s;
    int64_t index;  /* If this is not negative, it holds in place of the time. */
    int64_t stamp;  /* This is known only if the packets are regular, and is INT64_MIN otherwise. */
    bool rounds_up; /* If the frame is damaged, the one after it is taken, and not the one before. */
} goal;

/* Returns -1, 0 or 1 for a frame that is before the goal, at it, or after it. */
static int compare(const gn_decoded_frame *frame, const goal *sought) {
    const double ahead =
        sought->index >= 0 ? (double)(frame->index - sought->index) : frame->time_s - sought->time_s;
    return (ahead > SAME_S) - (ahead < -SAME_S);
}

static goal goal_by_packets(const gn_video_file *video, gn_video_place place) {
    const gn_video_decoder *decoder = &video->decoder;
    const gn_packet_index *packets = &decoder->packets;
    const double tick_s = av_q2d(decoder->stream->time_base),
                 ticks = fmin(floor((place.time_s + SAME_S) / tick_s + (double)decoder->origin_stamp), 9e18);
    const int64_t first = gn_packet_index_frame_at(packets, decoder->origin_stamp),
                  wanted = (int64_t)gn_packet_index_frame_at(packets, (int64_t)ticks) + place.frames,
                  stamp = packets->stamps[av_clip64(wanted, first, packets->count - 1)];
    return (goal){.time_s = (double)stamp * tick_s - decoder->origin_s,
                  .index = -1,
                  .stamp = stamp,
                  .rounds_up = place.frames > 0};
}

/* Returns whether decoding on from the held frames reaches the goal, and is the quickest way to it. */
static bool is_on_the_way(const gn_video_file *video, const goal *sought) {
    const gn_video_decoder *decoder = &video->decoder;
    if (!video->held_count || !video->is_first_pass || compare(video->held, sought) > 0 ||
        sought->stamp < decoder->wanted_stamp)
        return false;
    const int key =
        decoder->packets.is_regular ? gn_packet_index_key_at(&decoder->packets, sought->stamp) : -1;
    return key < 0 || decoder->packets.keys[key].shown <=
                          video->held[video->held_count - 1].picture->best_effort_timestamp;
}

/* Restarts the decoder at or before the goal. A frame may need more than its keyframe, as under H.264's
 * gradual refresh, so earlier ones are tried too. */
static bool restart(gn_video_file *video, const goal *sought, gn_error *error) {
    gn_video_decoder *decoder = &video->decoder;
    int key = decoder->packets.is_regular ? gn_packet_index_key_at(&decoder->packets, sought->stamp) : -1;
    video->is_first_pass = true;
    decoder->wanted_stamp = INT64_MIN;
    for (int back = 1;; key -= back, back *= 2) {
        release(video, video->held_count);
        video->has_ended = false;
        if (key < 0)
            break;
        if (gn_video_decoder_jump(decoder, key) && hold_next(video) && compare(video->held, sought) <= 0)
            return true;
    }
    return gn_video_decoder_rewind(decoder, false, error) &&
           (hold_next(video) || fail_to_decode(video, error) != GN_READ_FAILED);
}

static bool is_step_back(const gn_video_file *video, const goal *sought) {
    const gn_decoded_frame *first = video->held;
    return video->held_count && compare(&video->held[video->held_count - 1], sought) > 0 &&
           (sought->index >= 0 ? (double)(first->index - sought->index)
                               : (first->time_s - sought->time_s) / video->interval_s) <= MAX_STEP_FRAMES;
}

/* With `may_skip`, the frames on the way that no other needs are not decoded. */
static gn_read reach(gn_video_file *video, const goal *sought, bool may_skip, gn_progress progress,
                     gn_error *error) {
    gn_video_decoder *decoder = &video->decoder;
    const bool keeps = is_step_back(video, sought);
    if (!is_on_the_way(video, sought) && !restart(video, sought, error))
        return GN_READ_FAILED;
    if (may_skip && !keeps && decoder->packets.is_regular &&
        compare(&video->held[video->held_count - 1], sought) < 0)
        gn_video_decoder_skip_to(decoder, sought->stamp);
    do {
        video->frames_to_keep = keeps ? MAX_HELD : video->frames_to_keep;
        if (!gn_progress_report(progress, 0))
            return GN_READ_END;
    } while (compare(&video->held[video->held_count - 1], sought) < 0 && hold_next(video));
    video->next = video->held_count - 1;
    while (video->next > 0 && compare(&video->held[video->next], sought) > 0)
        video->next--;
    const bool is_missing = compare(&video->held[video->next], sought) < 0;
    video->next += is_missing && sought->rounds_up && video->next + 1 < video->held_count;
    return GN_READ_FRAME;
}

gn_read gn_video_file_seek(gn_video_file *video, gn_video_place place, gn_progress progress,
                           gn_error *error) {
    gn_video_decoder *decoder = &video->decoder;
    if (!check_stream(video, error))
        return GN_READ_FAILED;
    if (!gn_video_decoder_scan(decoder, progress))
        return GN_READ_END;
    place.time_s = fmax(place.time_s, 0);
    if (place.is_looped && video->period_s > 0)
        place.time_s -= video->period_s * floor((place.time_s + SAME_S) / video->period_s);
    goal sought = decoder->packets.is_regular
                      ? goal_by_packets(video, place)
                      : (goal){.time_s = place.time_s, .index = -1, .stamp = INT64_MIN};
    gn_read status = reach(video, &sought, true, progress, error);
    if (status != GN_READ_FRAME)
        return status;
    if (!decoder->packets.is_regular && place.frames) {
        sought.index = FFMAX(video->held[video->next].index + place.frames, 0);
        return reach(video, &sought, false, progress, error);
    }
    if (decoder->wanted_stamp == INT64_MIN || compare(&video->held[video->next], &sought) == 0)
        return status;
    /* The frame is damaged, and the one before it may have been skipped. */
    release(video, video->held_count);
    return reach(video, &sought, false, progress, error);
}

gn_orientation gn_video_file_orientation(const gn_video_file *video) {
    return (gn_orientation){video->converter.quarter_turns, video->converter.mirrored};
}
