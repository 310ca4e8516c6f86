/* Copies a voxel probe's faces out of tracked frames into their slots (Calian's thesis, section 3.5.2). Use
 * it from one thread at a time. */
#pragma once

#include "light/light.h"
#include "light/probe/sampler.h"
#include "light/voxel/weights.h"

typedef struct gn_slot_capture gn_slot_capture;

/* Both are borrowed. */
gn_slot_capture *gn_slot_capture_create(const gn_kit *kit, const gn_probe_shape *shape, gn_error *error);
void gn_slot_capture_destroy(gn_slot_capture **capture);

typedef struct {
    const gn_view *view;
    const gn_kit_settings *place;
    const gn_probe_samples *samples;
    const gn_light *light; /* of this frame, from any estimator */
    double time_s;
} gn_slot_capture_input;

void gn_slot_capture_update(gn_slot_capture *capture, const gn_slot_capture_input *input);

/* Lives as long as the capture. */
const gn_captured_slots *gn_slot_capture_result(const gn_slot_capture *capture);
