#include "light/probe/jump_meter.h"

/* Changes are in units of the desk's shade. A jump is so many times the usual change, and above the least. */
static const float JUMP_OVER_USUAL = 4, LEAST_JUMP = 0.006f, FIRST_USUAL_CHANGE = 0.005f;

/* The usual change is a mean over about so many frames. A jump counts in it only up to its bar. */
enum { MEAN_FRAMES = 6 };

/* A part whose coverage changes by more than this shows other points, so it is not compared. */
static const float MAX_COVERAGE_CHANGE = 0.1f;

/* A change of the whole desk's shade counts by this share, since auto exposure causes it too. */
static const float EXPOSURE_SHARE = 0.15f;

bool gn_jump_meter_update(gn_jump_meter *meter, const gn_probe_samples *samples, int face_count,
                          int64_t index) {
    if (glms_vec3_max(samples->desk_shade) < GN_DARKEST_SHADE)
        return false;
    const vec3s desk_shade = glms_vec3_maxv(samples->desk_shade, gn_grey(GN_DARKEST_SHADE));
    float squares = 0, weights = 0;
    for (int i = 0; i < GN_PAPER_ZONES + face_count; i++) {
        const gn_shade_reading *part =
            i < GN_PAPER_ZONES ? &samples->zones[i] : &samples->faces[i - GN_PAPER_ZONES];
        const vec3s radiance = part->coverage > 0 ? glms_vec3_div(part->radiance, desk_shade) : gn_grey(0);
        const float weight = fabsf(part->coverage - meter->parts[i].coverage) < MAX_COVERAGE_CHANGE
                                 ? part->coverage * meter->parts[i].coverage
                                 : 0;
        squares += weight * glms_vec3_distance2(radiance, meter->parts[i].radiance) / 3;
        weights += weight;
        meter->parts[i].coverage = part->coverage;
        meter->parts[i].radiance = radiance;
    }
    const bool follows = index > 0 && index == meter->next_index && weights > 0;
    const float before = gn_mean3(meter->desk_shade);
    meter->next_index = index + 1;
    meter->desk_shade = desk_shade;
    if (!follows)
        return false;
    const float change =
                    hypotf(sqrtf(squares / weights), EXPOSURE_SHARE * logf(gn_mean3(desk_shade) / before)),
                usual = meter->change_count ? meter->usual_change : FIRST_USUAL_CHANGE,
                bar = fmaxf(JUMP_OVER_USUAL * usual, LEAST_JUMP);
    meter->change_count = gn_min(meter->change_count + 1, MEAN_FRAMES);
    meter->usual_change = glm_lerp(usual, fminf(change, bar), 1 / (float)meter->change_count);
    return change > bar;
}
