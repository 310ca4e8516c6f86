/* Holds a webcam's exposure, white balance and focus without changing its picture. In automatic mode many
 * cameras report default values in place of those in use, so the locked picture is compared with the last
 * automatic one, and the controls are corrected until they agree. Use a lock from the device's thread. */
#pragma once

#include "camera/capture/live_camera.h"
#include "camera/capture/picture_meter.h"
#include "io/v4l2/controls.h"

/* A search for the value of one control. A higher value gives more of the quality that it governs. */
typedef struct {
    int low, high, tries;
    int best;
    float best_shortfall;
} gn_control_search;

/* Set the first three fields when the stream starts, and zero the rest. */
typedef struct {
    const gn_v4l2 *device; /* It is borrowed. */
    gn_listener listener;
    double interval_s; /* A longer exposure would lower the frame rate. */

    int frames_seen, frames_to_wait;
    bool is_locked;
    gn_v4l2_control controls[GN_V4L2_CONTROLS];
    gn_meter_reading reference;
    int checked; /* So many of the controls have been checked. The search is for the next. */
    gn_control_search search;
    int locked_exposure;
    gn_manual_exposure exposure;
} gn_camera_lock;

/* Call this with every frame. It takes the next step toward the settings, and fills in the frame's exposure.
 * The listener learns of any control that stays automatic. */
void gn_camera_lock_follow(gn_camera_lock *lock, gn_camera_settings settings, gn_frame *frame);

/* Gives the camera back the values and modes that it had. */
void gn_camera_lock_release(gn_camera_lock *lock);
