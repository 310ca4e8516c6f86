/* The inside of a study, for the two files that make and read it. */
#pragma once

#include "light/study/stretches.h"
#include "light/study/study.h"

struct gn_study {
    gn_clip_record record;
    gn_stretch_list light;
    double duration_s, interval_s;
    const gn_kit *kit; /* These are the model's. */
    const gn_probe_shape *shape;
    const gn_mesh *occluder;
    int first_lit; /* Nothing is drawn before the first pose, so the frames before this one have no light. */
    float desk_roughness; /* The last good estimate gave this, from the views of all before it. */

    /* The exposure time is measured only once the camera has moved. Frames before this one take its optics.
     */
    int settled;
    gn_optics settled_optics;
};
