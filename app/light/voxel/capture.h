/* Copies a voxel probe's faces out of tracked frames into their slots of the lightmap (Calian's thesis,
 * section 3.5.2). Use a capture from one thread at a time. */
#pragma once

#include "light/light.h"
#include "light/probe/sampler.h"
#include "light/voxel/weights.h"

typedef struct gn_slot_capture gn_slot_capture;

/* The kit and the shape are borrowed, and outlive the capture. Returns NULL on failure, as when the kit has
 * no voxel probe. */
gn_slot_capture *gn_slot_capture_create(const gn_kit *kit, const gn_probe_shape *shape, gn_error *error);
void gn_slot_capture_destroy(gn_slot_capture **capture);

/* Describes one frame. The pointers are borrowed only during the update. */
typedef struct {
    const gn_view *view;
    const gn_kit_settings *place;    /* The albedos, and where the probe stands. */
    const gn_probe_samples *samples; /* What gn_sampler_read gave for this view. */
    const gn_light *light;           /* This frame's light, from any estimator. */
    double time_s;
} gn_slot_capture_input;

/* Copies the voxel faces that are in view, and predicts the unseen slots from the light. It works about ten
 * times a second, and ignores the frames between. */
void gn_slot_capture_update(gn_slot_capture *capture, const gn_slot_capture_input *input);

/* Returns the slots, which live as long as the capture and change with its updates. */
const gn_captured_slots *gn_slot_capture_result(const gn_slot_capture *capture);
