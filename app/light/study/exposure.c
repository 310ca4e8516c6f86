#include "light/study/exposure.h"

#include <stdlib.h>

static const float RELIT_STEP = 0.06f; /* This is a change of the brightness's logarithm in one frame. */

/* An estimate's exposure over the paper's shade changes only with the view, so it is averaged this far. */
static const double RATIO_REACH_S = 0.4;

static vec3s log3(vec3s v) {
    return gn_vec3(logf(v.x), logf(v.y), logf(v.z));
}

static bool shows_paper(const gn_studied_frame *frame) {
    return frame->reading.paper_shade.x > 0;
}

/* Returns how much the brightness's logarithm changes into a frame, or 0 if that is not known. */
static float step_into(const gn_studied_frame *frame) {
    const gn_light_reading *now = &frame->reading, *before = &frame[-1].reading;
    return fabsf(shows_paper(frame) && shows_paper(frame - 1)
                     ? logf(gn_mean3(now->paper_shade) / gn_mean3(before->paper_shade))
                 : frame->has_pose && frame[-1].has_pose
                     ? gn_mean3(glms_vec3_sub(now->log_gain, before->log_gain))
                     : 0);
}

int gn_relit_frame(const gn_clip_record *record, int from, int to) {
    int relit = -1;
    float greatest = RELIT_STEP;
    for (int i = from + 1; i <= to; i++)
        if (step_into(&record->frames[i]) > greatest) {
            greatest = step_into(&record->frames[i]);
            relit = i;
        }
    return relit;
}

/* Returns the share of the way from one frame to another at which a third lies, or 0 or 1 across a change of
 * light. */
static float share_between(const gn_studied_frame *frames, int before, int after, int relit, int index) {
    return relit >= 0 ? (float)(index >= relit)
                      : (float)((frames[index].time_s - frames[before].time_s) /
                                (frames[after].time_s - frames[before].time_s));
}

/* Fills in the values that are not finite from those on both sides, or from the nearest at an end. */
static void fill_gaps(const gn_clip_record *record, vec3s *values) {
    for (int before = -1, after = 0; before < record->count; before = after++) {
        while (after < record->count && !gn_finite3(values[after]))
            after++;
        const bool is_between = before >= 0 && after < record->count;
        const int relit = is_between ? gn_relit_frame(record, before, after) : -1;
        for (int i = before + 1; i < after; i++)
            values[i] = is_between ? glms_vec3_lerp(values[before], values[after],
                                                    share_between(record->frames, before, after, relit, i))
                                   : values[before < 0 ? after % record->count : before];
    }
}

/* Returns the logarithm of an estimate's exposure over the paper's shade, averaged with its neighbours. */
static vec3s log_ratio_at(const gn_clip_record *record, int index) {
    const gn_studied_frame *frames = record->frames;
    vec3s sum = gn_grey(0);
    float weights = 0;
    for (int step = -1; step <= 1; step += 2)
        for (int i = step < 0 ? index : index + 1; i >= 0 && i < record->count; i += step) {
            const float nearness = 1 - (float)(fabs(frames[i].time_s - frames[index].time_s) / RATIO_REACH_S),
                        weight = nearness * (frames[i].reading.quality + 0.01f);
            if (nearness <= 0 || (i != index && frames[step < 0 ? i + 1 : i].reading.has_jumped))
                break;
            if (!frames[i].reading.is_estimate)
                continue;
            sum =
                gn_along(sum, log3(glms_vec3_div(frames[i].exposure, frames[i].reading.paper_shade)), weight);
            weights += weight;
        }
    return glms_vec3_divs(sum, weights);
}

/* Frames before the first estimate, and those whose own was left out, are described by the nearest one. */
static void choose_lenders(gn_clip_record *record) {
    gn_studied_frame *frames = record->frames;
    for (int before = -1, after = 0; before < record->count; before = after++) {
        bool was_left_out = before < 0;
        for (; after < record->count && !frames[after].reading.is_estimate; after++)
            was_left_out |= frames[after].was_left_out;
        for (int i = before + 1; was_left_out && i < after; i++)
            frames[i].lender =
                before < 0 || (after < record->count && after - i < i - before) ? after : before;
    }
}

/* The paper measures the exposure where it shows. The desk carries it elsewhere, and whatever the two have
 * drifted apart by the paper's return is spread over the gap. */
bool gn_expose_clip(gn_clip_record *record, gn_error *error) {
    gn_studied_frame *frames = record->frames;
    vec3s *ratios = gn_alloc(3 * (size_t)record->count, sizeof *ratios, error);
    if (!ratios)
        return false;
    vec3s *gains = ratios + record->count, *offsets = gains + record->count;
    for (int i = 0; i < record->count; i++) {
        ratios[i] =
            frames[i].reading.is_estimate && shows_paper(&frames[i]) ? log_ratio_at(record, i) : gn_grey(NAN);
        gains[i] = frames[i].has_pose ? frames[i].reading.log_gain : gn_grey(NAN);
    }
    fill_gaps(record, ratios);
    fill_gaps(record, gains);
    for (int i = 0; i < record->count; i++)
        offsets[i] = glms_vec3_sub(shows_paper(&frames[i])
                                       ? glms_vec3_add(log3(frames[i].reading.paper_shade), ratios[i])
                                   : frames[i].reading.is_estimate ? log3(frames[i].exposure)
                                                                   : gn_grey(NAN),
                                   gains[i]);
    fill_gaps(record, offsets);
    for (int i = 0; i < record->count; i++) {
        const vec3s sum = glms_vec3_add(gains[i], offsets[i]);
        frames[i].exposure = gn_vec3(expf(sum.x), expf(sum.y), expf(sum.z));
    }
    free(ratios);
    choose_lenders(record);
    return true;
}
