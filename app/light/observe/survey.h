/* Surveys what stays the same for a long time: the sheet's scale and curl, and the camera's tone curve and
 * sharpening. It reads a frame now and then, through light/async_reader.h, and averages its readings. Its
 * result changes only when it has to, because the solver then starts afresh. Use it from one thread at a
 * time. */
#pragma once

#include "light/observe/survey_result.h"
#include "light/probe/sampler.h"

/* A fast camera blurs the tags, and its rolling shutter bends the sheet. So later readings wait for a frame
 * in which the sheet moves by less than this many picture widths a second. */
#define GN_MAX_SURVEY_SPEED 0.15f

typedef struct gn_survey gn_survey;

typedef struct {
    const gn_kit *kit;    /* The kit and the mesh are borrowed, and outlive the survey. */
    const gn_mesh *probe; /* It is NULL if no probe stands on the sheet. */
    bool knows_lens;
    bool live; /* This is as in gn_async_reader_options. */
} gn_survey_options;

typedef struct {
    gn_view view; /* Its pose was tracked on a board of the last result's shape. */
    double time_s;
    gn_tone_curve given_curve; /* Its gamma is 0 if the user gave none. */
    float given_scale;         /* It is 0 if the scale is to be measured. */
    bool is_disturbed; /* The kit is being handled, or is partly out of view, so it is not measured. */
    bool is_urgent;    /* The frame is read whatever else holds, and the update waits for the result. */
} gn_survey_input;

gn_survey *gn_survey_create(const gn_survey_options *options, gn_error *error);
void gn_survey_destroy(gn_survey **survey);

/* Call it for each frame in which the sheet is tracked. */
bool gn_survey_update(gn_survey *survey, const gn_survey_input *input, gn_error *error);

/* Gives a response the curve that was given, or else the one that was found, or else the default. */
void gn_survey_set_curve(const gn_survey_result *found, gn_tone_curve given, gn_response *response);

/* The result lives as long as the survey, and changes only during an update. */
const gn_survey_result *gn_survey_result_of(const gn_survey *survey);
