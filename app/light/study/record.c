#include "light/study/record.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

typedef struct gn_stored_observation {
    gn_observation seen;
    gn_tone_curve curve;
} stored;

void gn_clip_record_free(gn_clip_record *record) {
    gn_spool_destroy(&record->spool);
    free(record->frames);
    free(record->first);
    *record = (gn_clip_record){0};
}

/* Most of an observation never changes, so its exclusive or with the first is mostly zeros. */
static void toggle(stored *restrict value, const stored *restrict first) {
    for (size_t i = 0; i < sizeof *value; i++)
        ((uint8_t *)value)[i] ^= ((const uint8_t *)first)[i];
}

bool gn_clip_record_store(gn_clip_record *record, const gn_observation *seen, gn_studied_frame *frame,
                          gn_error *error) {
    stored value;
    memset(&value, 0, sizeof value);
    memcpy(&value.seen, seen, sizeof *seen);
    memset(&value.seen.light, 0, sizeof value.seen.light);
    value.curve = seen->view.response->curve;
    if ((!record->spool && !(record->spool = gn_spool_create(error))) ||
        (!record->first && !(record->first = gn_duplicate(&value, 1, sizeof value, error))))
        return false;
    toggle(&value, record->first);
    const gn_foreground *foreground = seen->real.foreground;
    frame->camera_from_board = seen->tracking.camera_from_board;
    frame->has_pose = gn_observation_has_pose(seen);
    frame->has_things = foreground && foreground->thing_count;
    frame->has_hand = foreground && gn_foreground_has_hand(foreground);
    frame->saw_departure = seen->saw_departure;
    frame->tags_seen = frame->has_pose ? seen->tracking.tags_seen : 0;
    frame->foreground = (gn_spool_entry){0};
    frame->reading.log_gain = seen->reading.log_gain;
    frame->reading.shows_desk = seen->reading.shows_desk;
    return gn_spool_put(record->spool, &value, sizeof value, &frame->observation, error) &&
           (!foreground ||
            gn_spool_put(record->spool, foreground, sizeof *foreground, &frame->foreground, error));
}

bool gn_clip_record_add(gn_clip_record *record, double time_s, const gn_observation *seen, gn_error *error) {
    if (record->count == GN_MAX_STUDIED_FRAMES)
        return gn_fail(error, "it has more than %d frames", GN_MAX_STUDIED_FRAMES);
    if (record->count == record->capacity) {
        const int capacity = gn_max(2 * record->capacity, FIRST_CAPACITY);
        gn_studied_frame *frames = realloc(record->frames, (size_t)capacity * sizeof *frames);
        if (!frames)
            return gn_fail(error, "out of memory");
        record->frames = frames;
        record->capacity = capacity;
    }
    gn_studied_frame *frame = &record->frames[record->count++];
    *frame = (gn_studied_frame){.time_s = time_s, .reading = seen->reading, .lender = -1};
    const bool ok = gn_clip_record_store(record, seen, frame, error);
    frame->estimate = frame->observation;
    return ok;
}

bool gn_clip_record_load(const gn_clip_record *record, gn_spool_entry entry, gn_observation *seen,
                         gn_tone_curve *curve, gn_error *error) {
    stored value;
    if (!gn_spool_get(record->spool, entry, &value, sizeof value, error))
        return false;
    toggle(&value, record->first);
    *seen = value.seen;
    if (curve)
        *curve = value.curve;
    return true;
}
