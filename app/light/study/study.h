/* Studies a whole clip, so that each frame is observed with the help of all the others, and then gives any
 * frame's observation at once. It measures the clip's constants, observes every frame in turn, tracks
 * backwards into the gaps, and then smooths the poses and pools the light. The same clip always gives the
 * same study.
 *
 * A study holds at most 16 MB and 200 bytes a frame in memory, and the rest in a spool's file. Use it from
 * one thread at a time. */
#pragma once

#include "camera/capture/capture.h"
#include "light/observe/observer.h"

typedef struct gn_study gn_study;

/* Everything is borrowed for the call. */
typedef struct {
    gn_capture_options capture; /* The input must be a video, and `loop` is ignored. */
    gn_observer_options observer;
    gn_observer_settings settings;
    /* This is the result of an observer with the same options. The study's observations borrow its kit and
     * its occluder, so that observer must outlive the study. */
    const gn_observation *model;
    gn_progress progress;
} gn_study_options;

/* Returns NULL on failure, or if the progress cancels. */
gn_study *gn_study_clip(const gn_study_options *options, gn_error *error);
void gn_study_destroy(gn_study **study);

double gn_study_duration_s(const gn_study *study);

/* Returns the number of the frame that has this time, or -1 if none has. With `loops`, the time may be in a
 * later pass of a looping capture. */
int gn_study_find(const gn_study *study, double time_s, bool loops);

/* Writes a frame's observation, which borrows the frame. Only those settings count that
 * gn_observer_settings_measure_alike leaves out. `kept` must be zeroed, or hold an earlier observation. */
bool gn_study_recall(const gn_study *study, int number, const gn_frame *frame,
                     const gn_observer_settings *settings, gn_kept_observation *kept, gn_error *error);

/* A part of the clip in which the light is constant. */
typedef struct {
    double from_s, to_s; /* Its light was estimated between these times. */
    double middle_s;     /* The middle one of its estimates was made at this time. */
    float weight;        /* It grows with the number and the quality of those. */
} gn_study_stretch;

/* There is no stretch if the light could never be read. */
int gn_study_stretch_count(const gn_study *study);
gn_study_stretch gn_study_stretch_of(const gn_study *study, int number);

/* Returns the number of the stretch that lights the frame at a time. There must be one. */
int gn_study_stretch_at(const gn_study *study, double time_s);
