#include "light/study/backtrack.h"

#include <stdlib.h>

/* The sheet is in clear view with this many tags, or with this share of the most that it soon shows. */
enum { CLEAR_TAGS = 18 };
static const float CLEAR_SHARE = 0.8f;

/* A pass starts at most this long after the frames that it is to mend. It learns the desk for the second time
 * before it reaches them, and gives up after the third without a pose. */
static const double MAX_DELAY_S = 10, RUN_IN_S = 0.4, PATIENCE_S = 2;

typedef struct {
    const gn_backtrack_job *job;
    gn_studied_frame *frames;
    vec3s gain_offset; /* This takes the pass's gains to the record's. */
    float done;
} pass;

static bool observe(pass *work, int index, gn_error *error) {
    const gn_backtrack_job *job = work->job;
    gn_progress_part part = {job->progress, work->done, work->done};
    gn_frame frame;
    const bool ok = gn_footage_read(job->footage, (gn_video_place){.time_s = work->frames[index].time_s},
                                    gn_progress_of(&part), &frame, error) &&
                    gn_observer_update(job->observer, &frame, job->settings, error);
    gn_frame_free(&frame);
    return ok;
}

/* Learns the desk from the frames just after one that shows the sheet, and from that one. */
static bool run_in(pass *work, int start, gn_error *error) {
    const gn_clip_record *record = work->job->record;
    const gn_studied_frame *frames = work->frames;
    int from = start;
    while (from + 1 < record->count &&
           (float)frames[from + 1].tags_seen >= CLEAR_SHARE * (float)frames[start].tags_seen &&
           !frames[from + 1].has_hand && !frames[from + 1].saw_departure &&
           frames[from + 1].time_s - frames[start].time_s <= RUN_IN_S)
        from++;
    gn_observation recorded;
    if (!gn_clip_record_load(record, frames[from].observation, &recorded, NULL, error))
        return false;
    gn_observer_turn_back(work->job->observer, &recorded.kit.board_from_sheet);
    for (int i = from; i >= start; i--)
        if (!observe(work, i, error))
            return false;
    work->gain_offset = glms_vec3_sub(frames[start].reading.log_gain,
                                      gn_observer_result(work->job->observer)->reading.log_gain);
    return true;
}

static bool store(const pass *work, gn_studied_frame *frame, gn_error *error) {
    const bool ok =
        gn_clip_record_store(work->job->record, gn_observer_result(work->job->observer), frame, error);
    frame->reading.log_gain = glms_vec3_add(frame->reading.log_gain, work->gain_offset);
    return ok;
}

/* Returns the first frame with the sheet in clear view, in the run of poses that begins at `first`, or -1. */
static int first_clear(const gn_clip_record *record, int first) {
    const gn_studied_frame *frames = record->frames;
    int most = 0;
    for (int i = first;
         i < record->count && frames[i].has_pose && frames[i].time_s - frames[first].time_s < MAX_DELAY_S;
         i++)
        most = gn_max(most, frames[i].tags_seen);
    while (most && (float)frames[first].tags_seen < fminf(CLEAR_TAGS, CLEAR_SHARE * (float)most))
        first++;
    return most ? first : -1;
}

/* Mends the frames from `earliest` up to one with the sheet in clear view. */
static bool mend_poses(pass *work, int earliest, int clear, gn_error *error) {
    if (!run_in(work, clear, error))
        return false;
    double posed_s = work->frames[clear].time_s;
    for (int i = clear - 1; i >= earliest && posed_s - work->frames[i].time_s < PATIENCE_S; i--) {
        if (!observe(work, i, error))
            return false;
        if (!gn_observation_has_pose(gn_observer_result(work->job->observer)))
            continue;
        posed_s = work->frames[i].time_s;
        if (!store(work, &work->frames[i], error))
            return false;
    }
    return true;
}

/* Returns the first frame after `stirred` from which the sheet shows and no hand does for a while, or -1. */
static int first_calm(const gn_clip_record *record, int stirred) {
    const gn_studied_frame *frames = record->frames;
    int calm = -1;
    for (int i = stirred; i < record->count && frames[i].time_s - frames[stirred].time_s < MAX_DELAY_S; i++) {
        calm = frames[i].has_hand || frames[i].saw_departure || frames[i].tags_seen < CLEAR_TAGS / 2 ? -1
               : calm < 0                                                                            ? i
                                                                                                     : calm;
        if (calm >= 0 && (i + 1 == record->count || frames[i].time_s - frames[calm].time_s > RUN_IN_S))
            return i;
    }
    return -1;
}

/* A hand that is there from the start is learnt as part of the desk, and shows only when it moves. Seen
 * backwards from after it has left, it is still there before that first move. Only then are the new frames
 * taken, and only their foregrounds, since the poses held. */
static bool mend_first_hand(pass *work, int stirred, gn_error *error) {
    const gn_clip_record *record = work->job->record;
    gn_studied_frame *frames = work->frames;
    const int calm = stirred > 0 ? first_calm(record, stirred) : -1;
    if (calm < 0)
        return true;
    gn_studied_frame *again = gn_alloc((size_t)(calm - stirred) + 1, sizeof *again, error);
    bool ok = again && run_in(work, calm, error);
    for (int i = calm - 1; ok && i >= stirred - 1; i--)
        ok = observe(work, i, error) && store(work, &again[i - stirred + 1], error);
    gn_studied_frame earlier = ok ? *again : (gn_studied_frame){0};
    const bool was_there = earlier.has_hand || (earlier.has_things && frames[stirred].saw_departure);
    for (int i = stirred - 1; was_there && i < calm; i++)
        frames[i].foreground = again[i - stirred + 1].foreground;
    for (int i = stirred - 2; ok && was_there && earlier.has_things && i >= 0; i--) {
        ok = observe(work, i, error) && store(work, &earlier, error);
        frames[i].foreground = earlier.foreground;
    }
    free(again);
    return ok;
}

bool gn_backtrack(const gn_backtrack_job *job, gn_error *error) {
    const gn_clip_record *record = job->record;
    pass work = {.job = job, .frames = record->frames};
    if (!gn_observer_result(job->observer)->kit.kit)
        return true;
    int stirred = 0;
    while (stirred < record->count && !work.frames[stirred].foreground.size &&
           !work.frames[stirred].saw_departure)
        stirred++;
    for (int gap = 0, first = 0; first < record->count; gap = first) {
        while (first < record->count && !work.frames[first].has_pose)
            first++;
        const int clear = first_clear(record, first);
        work.done = (float)first / (float)record->count;
        if (clear > gap && !mend_poses(&work, gap, clear, error))
            return false;
        while (first < record->count && work.frames[first].has_pose)
            first++;
    }
    return mend_first_hand(&work, stirred, error);
}
