/* Lists the timestamps of a video's frames and keyframes from its packets alone, which is far quicker than
 * decoding them. Use an index from one thread at a time, and do not move it while it is being made. */
#pragma once

#include "core/threads.h"
#include "io/video/media_file.h"

/* Timestamps are in the stream's time base. */
typedef struct {
    int64_t shown, decoded;
} gn_keyframe_stamps;

/* A zeroed index has read nothing. */
typedef struct {
    bool is_whole;
    /* Every frame has a timestamp of its own, and the clock never goes back. Otherwise only `count` holds,
     * and a frame can be found only by counting from the first. */
    bool is_regular;
    int count, key_count;
    int64_t *stamps; /* They are in the order of showing. */
    gn_keyframe_stamps *keys;

    /* The rest is private. */
    gn_media_file file;
    int capacity;
    int64_t last_decoded;
} gn_packet_index;

/* Reads the rest of a stream's packets. Returns false if `progress` cancels, and a later call then carries
 * on. A file that cannot be read gives an index that is not regular. */
bool gn_packet_index_scan(gn_packet_index *index, const char *path, int stream, gn_progress progress);
void gn_packet_index_free(gn_packet_index *index);

/* These return the place of the last frame, or keyframe, that shows no later than `stamp`, or else -1. */
int gn_packet_index_frame_at(const gn_packet_index *index, int64_t stamp);
int gn_packet_index_key_at(const gn_packet_index *index, int64_t stamp);
