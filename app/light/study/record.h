/* What was observed in each frame of a clip. The little that is compared between frames lies in an array, and
 * the whole observation, less its light, in a spool. Use a record from one thread at a time. */
#pragma once

#include "light/observe/observation.h"
#include "light/study/spool.h"

/* That is two hours at 60 frames a second. */
enum { GN_MAX_STUDIED_FRAMES = 432000 };

typedef struct {
    double time_s;
    gn_spool_entry observation, foreground;
    gn_pose camera_from_board;
    vec3s occluder_shift_mm; /* The board was smoothed by this much less than the occluder on it. */
    bool has_pose, has_things, has_hand, saw_departure;
    int tags_seen; /* It is 0 unless the sheet is tracked. */
    float confidence;

    gn_light_reading reading;
    gn_spool_entry estimate; /* The observation in which the light was estimated, if `reading` says so. */
    bool was_left_out;       /* It had an estimate, which gave way to better ones. */
    int lender;              /* This frame's estimate describes the light, or -1 if the frame's own does. */
    vec3s exposure;          /* It multiplies a gn_pooled_light. */
} gn_studied_frame;

/* A zeroed record is empty. */
typedef struct {
    gn_spool *spool;
    gn_studied_frame *frames;
    int count, capacity;
    struct gn_stored_observation *first; /* All are stored as their difference from this one. */
} gn_clip_record;

void gn_clip_record_free(gn_clip_record *record);

/* Adds the next frame. */
bool gn_clip_record_add(gn_clip_record *record, double time_s, const gn_observation *seen, gn_error *error);

/* Stores an observation, and writes all of `frame` that concerns the pose and the foreground. */
bool gn_clip_record_store(gn_clip_record *record, const gn_observation *seen, gn_studied_frame *frame,
                          gn_error *error);

/* Loads an observation with no light, and the curve of its response, which may be NULL. Of its pointers,
 * only those to text still hold. */
bool gn_clip_record_load(const gn_clip_record *record, gn_spool_entry entry, gn_observation *seen,
                         gn_tone_curve *curve, gn_error *error);
