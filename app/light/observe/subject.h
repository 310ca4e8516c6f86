/* What a subject does for the observer. The kit and the face are peers: each fills in the same observation.
 * Only the observer calls these functions, and `state` is what `create` returned. */
#pragma once

#include "light/observe/observer.h"

/* One frame as a subject gets it. Everything is borrowed for the call. */
typedef struct {
    const gn_frame *frame; /* Its time is on the observer's own clock, which never goes back. */
    bool is_cut;           /* It does not follow the last frame. */
    gn_tone_curve
        given_curve; /* The user's or the calibration's curve. Its gamma is 0 if there is neither. */
    /* The observer keeps this from frame to frame. A subject that can measure the camera sets its curve,
     * unless one is given, and its unevenness. */
    gn_response *response;
    const gn_observer_settings *settings;
} gn_subject_input;

struct gn_subject {
    /* Returns NULL on failure. It sets the parts of the observation that never change, the occluder's mesh
     * among them, and the default settings that only this subject knows. */
    void *(*create)(const gn_observer_options *options, gn_observation *seen, gn_observer_settings *defaults,
                    gn_error *error);
    void (*destroy)(void *state);

    /* Does the subject's part of gn_observer_turn_back. It is NULL if the subject has no desk. */
    void (*forget_desk)(void *state, const gn_pose *board_from_sheet);

    /* Sets the anchor, the tracking, the occluder's place, `can_read_light` and the optics' sharpening. */
    bool (*track)(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error);

    /* Is called for each frame that has a pose, once the view and its exposure have been set. It finds the
     * foreground, and may withdraw `can_read_light` and hold the light instead. It may be NULL. */
    void (*watch)(void *state, const gn_subject_input *input, gn_observation *seen);

    /* Is called after that if the light can be read. */
    bool (*read_light)(void *state, const gn_subject_input *input, gn_observation *seen, gn_error *error);

    /* Fills the guidance and the report, which come cleared. It is also called once before the first frame.
     */
    void (*describe)(void *state, gn_observation *seen);

    /* Does the work of gn_observer_desk_albedo, so it must read nothing of the state that an update writes.
     */
    bool (*desk_albedo)(const void *state, const gn_observation *seen, vec2s centre_mm, float radius_mm,
                        vec3s *albedo);
};
