/* All that an export keeps of a shot, but for its footage. A record needs neither OpenGL nor the pipeline
 * once a frame has been added. Use it from one thread at a time. */
#pragma once

#include "output/handover/cast.h"
#include "output/handover/desk_texture.h"
#include "output/handover/light_keys.h"

typedef struct {
    double time_s; /* It rises strictly from 0. */
    float opacity;
    bool is_tracked;
    bool has_matte; /* Real things stand in front of the desk. */

    /* A frame in which these are not known takes those of the last before it, or else of the first after it.
     */
    struct {
        bool is_known;
        gn_pose camera_from_board, board_from_occluder;
        vec2s focal_px, centre_px;
        bool occluder_is_away;
    } place;
    struct {
        bool is_known;
        vec3s desk_shade; /* This is the shade at the origin. */
        gn_tone_curve curve;
        float saturation;
        float gain; /* The camera's exposure is this much higher at the objects than at the kit. */
        vec3s veil;
    } exposure;
} gn_recorded_frame;

/* A record is large, and must not be moved. Zero all but the interval to start. */
typedef struct {
    double interval_s; /* This is the source's nominal time between frames. */
    gn_recorded_frame *frames;
    int frame_count;
    double time_offset_s; /* It takes the source's clock to the record's. */

    gn_cast cast;
    gn_light_keys lights;
    gn_desk_texture desk;

    /* These are from the last frame that had a pose, by when the camera is best known. */
    gn_camera camera;
    gn_optics optics;
    gn_tone_curve curve;
    gn_mesh occluder;
    bool occluder_is_exact;

    bool has_look;
} gn_record;

void gn_record_free(gn_record *record);

/* The cast must have followed the shot. The listener is the one that gn_cast_add takes. */
bool gn_record_add(gn_record *record, const gn_shot *shot, bool has_matte, gn_listener listener,
                   gn_error *error);

/* Fills in the frames whose place or exposure is not known. Fails if no frame has them. */
bool gn_record_complete(gn_record *record, gn_error *error);

/* Returns the time between frames at which the record lasts as long as the shot did. */
double gn_record_interval_s(const gn_record *record);
