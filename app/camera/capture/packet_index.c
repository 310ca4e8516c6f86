#include "camera/capture/packet_index.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 1024, MAX_FRAMES = 1 << 23 };

static bool make_room(gn_packet_index *index) {
    if (index->count < index->capacity && index->key_count < index->capacity)
        return true;
    const size_t capacity = index->capacity ? 2 * (size_t)index->capacity : FIRST_CAPACITY;
    int64_t *stamps = realloc(index->stamps, capacity * sizeof *stamps);
    index->stamps = stamps ? stamps : index->stamps;
    gn_keyframe_stamps *keys = stamps ? realloc(index->keys, capacity * sizeof *keys) : NULL;
    index->keys = keys ? keys : index->keys;
    index->capacity = keys ? (int)capacity : index->capacity;
    return keys != NULL;
}

/* An edit list may discard packets, whose frames are decoded for the sake of later ones but never shown. */
static void add_packet(gn_packet_index *index, const AVPacket *packet) {
    const bool has_dts = packet->dts != AV_NOPTS_VALUE, is_shown = !(packet->flags & AV_PKT_FLAG_DISCARD);
    index->is_regular = index->is_regular && packet->pts != AV_NOPTS_VALUE &&
                        (!has_dts || packet->dts >= index->last_decoded) && make_room(index);
    index->last_decoded = has_dts ? packet->dts : index->last_decoded;
    if (index->is_regular && packet->flags & AV_PKT_FLAG_KEY) {
        index->is_regular = !index->key_count || index->keys[index->key_count - 1].shown < packet->pts;
        index->keys[index->key_count++] = (gn_keyframe_stamps){
            .shown = packet->pts, .decoded = has_dts ? FFMIN(packet->dts, packet->pts) : packet->pts};
    }
    if (index->is_regular && is_shown)
        index->stamps[index->count] = packet->pts;
    index->count += is_shown;
}

static int by_stamp(const void *a, const void *b) {
    const int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

static void finish(gn_packet_index *index) {
    gn_media_file_close(&index->file);
    index->is_whole = true;
    index->is_regular &= index->count > 0 && index->count < MAX_FRAMES;
    if (index->is_regular)
        qsort(index->stamps, (size_t)index->count, sizeof *index->stamps, by_stamp);
    for (int i = 1; index->is_regular && i < index->count; i++)
        index->is_regular = index->stamps[i - 1] < index->stamps[i];
}

static bool start(gn_packet_index *index, const char *path, int stream) {
    if (!gn_media_file_open(&index->file, path, NULL) || stream >= (int)index->file.container->nb_streams)
        return false;
    gn_media_file_choose(&index->file, index->file.container->streams[stream]);
    index->is_regular = !(index->file.container->iformat->flags & AVFMT_NOTIMESTAMPS);
    index->last_decoded = INT64_MIN;
    return true;
}

bool gn_packet_index_scan(gn_packet_index *index, const char *path, int stream, gn_progress progress) {
    if (index->is_whole)
        return true;
    AVPacket *packet = index->file.is_open || start(index, path, stream) ? av_packet_alloc() : NULL;
    bool is_wanted = true;
    index->is_regular &= packet != NULL;
    while (packet && is_wanted && index->count < MAX_FRAMES &&
           gn_media_file_read(&index->file, packet) >= 0) {
        add_packet(index, packet);
        av_packet_unref(packet);
        is_wanted = gn_progress_report(progress, (float)avio_tell(index->file.io) / (float)index->file.size);
    }
    av_packet_free(&packet);
    if (is_wanted)
        finish(index);
    return is_wanted;
}

void gn_packet_index_free(gn_packet_index *index) {
    gn_media_file_close(&index->file);
    free(index->stamps);
    free(index->keys);
    *index = (gn_packet_index){0};
}

/* Searches rising timestamps that lie `stride` bytes apart. */
static int last_up_to(const void *stamps, size_t stride, int count, int64_t stamp) {
    int low = -1, high = count;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        *(*(const int64_t *)((const char *)stamps + (size_t)middle * stride) <= stamp ? &low : &high) =
            middle;
    }
    return low;
}

int gn_packet_index_frame_at(const gn_packet_index *index, int64_t stamp) {
    return last_up_to(index->stamps, sizeof *index->stamps, index->count, stamp);
}

int gn_packet_index_key_at(const gn_packet_index *index, int64_t stamp) {
    return last_up_to(index->keys, sizeof *index->keys, index->key_count, stamp);
}
