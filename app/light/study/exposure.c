#include "light/study/exposure.h"

#include <stdlib.h>

static const float RELIT_STEP = 0.06f; /* This is a change of the brightness's logarithm in one frame. */

/* With fewer tags than this, the sheet is partly out of the picture, where vignetting sways its paper. */
enum { WHOLE_SHEET_TAGS = 20 };

/* The estimates within this time of a frame set its exposure. */
static const double REACH_S = 0.5;

static vec3s log3(vec3s v) {
    return gn_vec3(logf(v.x), logf(v.y), logf(v.z));
}

/* Returns how the exposure's logarithm changes into a frame, by the paper or else by the desk. It is 0 if
 * neither shows in both frames. */
static vec3s step_into(const gn_studied_frame *frame) {
    const gn_light_reading *now = &frame->reading, *before = &frame[-1].reading;
    const bool by_desk = now->shows_desk && before->shows_desk,
               by_paper = now->paper_shade.x > 0 && before->paper_shade.x > 0 &&
                          (!by_desk || now->has_jumped ||
                           gn_min(frame->tags_seen, frame[-1].tags_seen) >= WHOLE_SHEET_TAGS);
    return by_paper  ? log3(glms_vec3_div(now->paper_shade, before->paper_shade))
           : by_desk ? glms_vec3_sub(now->log_gain, before->log_gain)
                     : gn_grey(0);
}

int gn_relit_frame(const gn_clip_record *record, int from, int to) {
    int relit = -1;
    float greatest = RELIT_STEP;
    for (int i = from + 1; i <= to; i++) {
        const float step = fabsf(gn_mean3(step_into(&record->frames[i])));
        relit = step > greatest ? i : relit;
        greatest = fmaxf(greatest, step);
    }
    return relit;
}

/* The desk remembers its colours, so when it alone is found again, it also tells what was missed. */
static void sum_steps(const gn_clip_record *record, vec3s *sums) {
    const gn_studied_frame *frames = record->frames;
    for (int i = 1, on_desk = -1; i < record->count; i++) {
        on_desk = frames[i - 1].reading.shows_desk ? i - 1 : on_desk;
        sums[i] = on_desk >= 0 && frames[i].reading.shows_desk && !frames[i - 1].has_pose
                      ? glms_vec3_add(sums[on_desk], glms_vec3_sub(frames[i].reading.log_gain,
                                                                   frames[on_desk].reading.log_gain))
                      : glms_vec3_add(sums[i - 1], step_into(&frames[i]));
    }
}

/* Returns the share of the way from one frame to another at which a third lies, or 0 or 1 across a change of
 * light. */
static float share_between(const gn_studied_frame *frames, int before, int after, int relit, int index) {
    return relit >= 0 ? (float)(index >= relit)
                      : (float)((frames[index].time_s - frames[before].time_s) /
                                (frames[after].time_s - frames[before].time_s));
}

/* Returns how far the estimates around one lie above the summed steps. It stops wherever a step is missing or
 * the light jumps, since the two may differ from there on. */
static vec3s offset_at(const gn_clip_record *record, const vec3s *sums, int index) {
    const gn_studied_frame *frames = record->frames;
    vec3s offset = gn_grey(0);
    float weights = 0;
    for (int step = -1; step <= 1; step += 2)
        for (int i = step < 0 ? index : index + 1; i >= 0 && i < record->count; i += step) {
            const float nearness = 1 - (float)(fabs(frames[i].time_s - frames[index].time_s) / REACH_S),
                        weight = nearness * gn_reading_weight(&frames[i].reading);
            if (nearness <= 0 || !frames[i].has_pose ||
                (i != index && frames[step < 0 ? i + 1 : i].reading.has_jumped))
                break;
            if (!frames[i].reading.is_estimate)
                continue;
            offset = gn_along(offset, glms_vec3_sub(log3(frames[i].exposure), sums[i]), weight);
            weights += weight;
        }
    return glms_vec3_divs(offset, weights);
}

/* Gives the frames between two estimates their offsets. Either may lie beyond an end of the clip. */
static void fill_gap(const gn_clip_record *record, int before, int after, vec3s *offsets) {
    const gn_studied_frame *frames = record->frames;
    const bool is_between = before >= 0 && after < record->count;
    int relit = is_between ? gn_relit_frame(record, before, after) : -1;
    relit = is_between && relit < 0 && frames[after].reading.has_jumped ? after : relit;
    for (int i = before + 1; i < after; i++)
        offsets[i] = is_between ? glms_vec3_lerp(offsets[before], offsets[after],
                                                 share_between(frames, before, after, relit, i))
                                : offsets[before < 0 ? after : before];
}

/* Frames before the first estimate, and those around one that was left out, are described by the nearest. */
static void choose_lenders(gn_clip_record *record, int before, int after) {
    gn_studied_frame *frames = record->frames;
    bool needs_lender = before < 0;
    for (int i = before + 1; i < after; i++)
        needs_lender |= frames[i].was_left_out;
    for (int i = before + 1; needs_lender && i < after; i++)
        frames[i].lender = before < 0 || (after < record->count && after - i < i - before) ? after : before;
}

/* The steps from frame to frame give the quick changes, and the estimates keep their sum from drifting. */
bool gn_expose_clip(gn_clip_record *record, gn_error *error) {
    gn_studied_frame *frames = record->frames;
    vec3s *sums = gn_alloc(2 * (size_t)record->count, sizeof *sums, error);
    if (!sums)
        return false;
    vec3s *offsets = sums + record->count;
    sum_steps(record, sums);
    for (int before = -1, after = 0; before < record->count; before = after++) {
        while (after < record->count && !frames[after].reading.is_estimate)
            after++;
        if (after < record->count)
            offsets[after] = offset_at(record, sums, after);
        fill_gap(record, before, after, offsets);
        choose_lenders(record, before, after);
    }
    for (int i = 0; i < record->count; i++) {
        const vec3s sum = glms_vec3_add(sums[i], offsets[i]);
        frames[i].exposure = gn_vec3(expf(sum.x), expf(sum.y), expf(sum.z));
    }
    free(sums);
    return true;
}
