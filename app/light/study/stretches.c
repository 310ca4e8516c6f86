#include "light/study/stretches.h"

#include <stdlib.h>

#include "light/study/exposure.h"

/* Lights that lie within these values of gn_pooled_light_distance are the same: as a rule, and where the
 * picture itself shows a change. */
static const float SAME_LIGHT = 0.1f, SAME_DESPITE_CHANGE = 0.04f;

/* An estimator goes on improving for this long after a new light, and its evidence grows for so many
 * estimates. */
static const double SETTLING_S = 2;
enum { MATURE_ESTIMATES = 3 };

/* A stretch gives way to one that lies within this time, if its quality is below this share of that one's. */
static const double LENDING_S = 5;
static const float POORER = 0.8f;

/* A fade reaches at most this far into each of its stretches. */
static const double FADE_REACH_S = 0.5;

void gn_stretches_free(gn_stretch_list *list) {
    free(list->stretches);
    free(list->slots);
    *list = (gn_stretch_list){0};
}

static float quality_of(const gn_stretch *stretch) {
    return stretch->qualities / (float)stretch->estimate_count;
}

static double length_s(const gn_clip_record *record, const gn_stretch *stretch) {
    return record->frames[stretch->last].time_s - record->frames[stretch->first].time_s;
}

static float tolerance_at(const gn_light_reading *reading) {
    return reading->has_jumped || reading->has_changed ? SAME_DESPITE_CHANGE : SAME_LIGHT;
}

static bool close_last(gn_stretch_list *list, gn_clip_record *record, gn_error *error) {
    if (!list->count)
        return true;
    gn_stretch *last = &list->stretches[list->count - 1];
    return gn_spool_put(record->spool, &list->open, sizeof list->open, &last->light, error) &&
           (!list->slots ||
            gn_spool_put(record->spool, list->slots, sizeof *list->slots, &last->slots, error));
}

static bool open_next(gn_stretch_list *list, gn_clip_record *record, gn_error *error) {
    if (!close_last(list, record, error))
        return false;
    if (list->count == list->capacity) {
        gn_stretch *stretches =
            realloc(list->stretches, (2 * (size_t)list->capacity + 1) * sizeof *stretches);
        if (!stretches)
            return gn_fail(error, "out of memory");
        list->stretches = stretches;
        list->capacity = 2 * list->capacity + 1;
    }
    list->stretches[list->count++] = (gn_stretch){.first = record->count - 1};
    return true;
}

/* Returns whether a new estimate is a better one of the same light, however much it differs. */
static bool supersedes(const gn_clip_record *record, const gn_stretch *stretch,
                       const gn_light_reading *reading) {
    return reading->is_steady && !reading->has_jumped && reading->quality >= POORER * quality_of(stretch) &&
           record->frames[record->count - 1].time_s - record->frames[stretch->first].time_s < SETTLING_S;
}

bool gn_stretches_add(gn_stretch_list *list, gn_clip_record *record, const gn_observation *seen,
                      gn_error *error) {
    const gn_light_reading *reading = &seen->reading;
    gn_pooled_light estimate;
    record->frames[record->count - 1].exposure = gn_pooled_light_of(seen, &estimate);
    list->doubt_rad = reading->doubt_rad;
    const bool is_same = list->count && gn_pooled_light_distance(&list->open, &estimate, list->doubt_rad) <
                                            tolerance_at(reading);
    if (!is_same && !(list->count && supersedes(record, &list->stretches[list->count - 1], reading)) &&
        !open_next(list, record, error))
        return false;
    gn_stretch *stretch = &list->stretches[list->count - 1];
    const float weight =
        gn_reading_weight(reading) * (float)gn_min(++stretch->estimate_count, MATURE_ESTIMATES);
    stretch->last = record->count - 1;
    stretch->qualities += reading->quality;
    stretch->weight = is_same ? stretch->weight + weight : weight;
    if (is_same)
        gn_pooled_light_blend(&list->open, &estimate, weight / stretch->weight);
    else
        list->open = estimate;
    if (seen->slots && !list->slots && !(list->slots = gn_alloc(1, sizeof *list->slots, error)))
        return false;
    if (seen->slots)
        *list->slots = *seen->slots;
    return true;
}

/* Returns whether a much better stretch lies near, in one direction, with no change of light on the way. */
static bool is_outdone(const gn_stretch_list *list, const gn_clip_record *record, int index, int step) {
    const gn_stretch *poor = &list->stretches[index];
    for (int i = index + step; i >= 0 && i < list->count; i += step) {
        const gn_stretch *other = &list->stretches[i];
        const int from = step > 0 ? poor->first : other->last, to = step > 0 ? other->first : poor->last;
        if (record->frames[to].time_s - record->frames[from].time_s > LENDING_S)
            return false;
        if (quality_of(poor) < POORER * quality_of(other))
            return gn_relit_frame(record, from, to) < 0;
    }
    return false;
}

static void drop_poor(gn_stretch_list *list, gn_clip_record *record) {
    for (int i = 0; i < list->count; i++) {
        const gn_stretch *stretch = &list->stretches[i];
        if (is_outdone(list, record, i, -1) || is_outdone(list, record, i, 1))
            for (int frame = stretch->first; frame <= stretch->last; frame++) {
                record->frames[frame].reading.is_estimate = false;
                record->frames[frame].was_left_out = true;
            }
    }
    int kept = 0;
    for (int i = 0; i < list->count; i++)
        if (record->frames[list->stretches[i].first].reading.is_estimate)
            list->stretches[kept++] = list->stretches[i];
    list->count = kept;
}

/* Returns the frame at which the light jumps from one stretch to the next, or -1 if it does not. */
static int jump_between(const gn_clip_record *record, const gn_stretch *before, const gn_stretch *after) {
    const int relit = gn_relit_frame(record, before->last, after->first);
    return relit < 0 && record->frames[after->first].reading.has_jumped ? after->first : relit;
}

/* A stretch starts from one rough estimate, and may have settled on the light of the one before. */
static bool join_alike(gn_stretch_list *list, gn_clip_record *record, gn_error *error) {
    const int count = list->count;
    list->count = 0;
    for (int i = 0; i < count; i++) {
        const gn_stretch next = list->stretches[i];
        gn_stretch *last = &list->stretches[gn_max(list->count - 1, 0)];
        gn_pooled_light light;
        if (!gn_spool_get(record->spool, next.light, &light, sizeof light, error))
            return false;
        if (!list->count || gn_pooled_light_distance(&list->open, &light, list->doubt_rad) >=
                                tolerance_at(&record->frames[next.first].reading)) {
            list->stretches[list->count++] = next;
            list->open = light;
            continue;
        }
        last->slots = next.weight > last->weight ? next.slots : last->slots;
        last->last = next.last;
        last->estimate_count += next.estimate_count;
        last->qualities += next.qualities;
        last->weight += next.weight;
        gn_pooled_light_blend(&list->open, &light, next.weight / last->weight);
        if (!gn_spool_put(record->spool, &list->open, sizeof list->open, &last->light, error))
            return false;
    }
    return true;
}

static void place_fade(const gn_clip_record *record, const gn_stretch *before, gn_stretch *after) {
    const int jump = jump_between(record, before, after);
    const double reach_s = fmin(fmin(length_s(record, before), length_s(record, after)) / 2, FADE_REACH_S);
    after->fade_from_s =
        jump >= 0 ? record->frames[jump].time_s : record->frames[before->last].time_s - reach_s;
    after->fade_to_s = jump >= 0 ? after->fade_from_s : record->frames[after->first].time_s + reach_s;
}

bool gn_stretches_finish(gn_stretch_list *list, gn_clip_record *record, gn_error *error) {
    if (!close_last(list, record, error))
        return false;
    drop_poor(list, record);
    if (!join_alike(list, record, error))
        return false;
    for (int i = 1; i < list->count; i++)
        place_fade(record, &list->stretches[i - 1], &list->stretches[i]);
    return true;
}

/* Returns the last stretch that has begun at a time, and writes its share of the light. */
static int latest_at(const gn_stretch_list *list, double time_s, float *share) {
    int low = 0, high = list->count;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(list->stretches[middle].fade_from_s <= time_s ? &low : &high) = middle;
    }
    const gn_stretch *latest = &list->stretches[low];
    *share = low > 0 && time_s < latest->fade_to_s
                 ? (float)((time_s - latest->fade_from_s) / (latest->fade_to_s - latest->fade_from_s))
                 : 1;
    return low;
}

int gn_stretch_at(const gn_stretch_list *list, double time_s) {
    float share;
    const int latest = latest_at(list, time_s, &share);
    return latest - (share < 0.5f);
}

bool gn_stretches_light_at(const gn_stretch_list *list, const gn_clip_record *record, double time_s,
                           gn_pooled_light *light, gn_error *error) {
    float share;
    const gn_stretch *latest = &list->stretches[latest_at(list, time_s, &share)];
    if (!gn_spool_get(record->spool, latest->light, light, sizeof *light, error))
        return false;
    gn_pooled_light before;
    if (share < 1 && !gn_spool_get(record->spool, latest[-1].light, &before, sizeof before, error))
        return false;
    if (share < 1)
        gn_pooled_light_blend(light, &before, 1 - share);
    return true;
}
