/* From a frame to the pose and the light. It needs no OpenGL. Use it from one thread at a time. */
#pragma once

#include "light/partition_estimator.h"
#include "track/tracker.h"

typedef struct gn_observer gn_observer;

/* What the user may change between frames. */
typedef struct {
    float gamma;
    gn_kit_settings kit;
} gn_observer_settings;

#define GN_MIN_GAMMA 1.0f
#define GN_MAX_GAMMA 3.0f
#define GN_MIN_ALBEDO 0.3f

/* While the sheet is lost, the pose and the light are the last ones known. */
typedef struct {
    gn_tracking tracking;
    gn_view view; /* borrows the frame */
    bool has_light;
    gn_light light;
    gn_partition_report partitions[GN_MAX_BASIS];
    float confidence; /* fades from 1 to 0 when the sheet is lost, and back when it is found */
    float track_ms, light_ms;
} gn_observation;

/* The kit is borrowed. A NULL camera is estimated from the sheet. */
gn_observer *gn_observer_create(const gn_kit *kit, const gn_camera *camera, int width, int height,
                                gn_error *error);
void gn_observer_destroy(gn_observer **observer);

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error);

/* Lives as long as the observer, and changes with each update. */
const gn_observation *gn_observer_result(const gn_observer *observer);

const gn_probe_shape *gn_observer_probe(const gn_observer *observer);

/* The albedo of the desk around a point, in the last frame. Returns false if it does not show there. */
bool gn_observer_desk_albedo(const gn_observer *observer, vec2s centre_mm, float radius_mm, vec3s *albedo);
