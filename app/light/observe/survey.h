/* Surveys what stays the same for a long time: the sheet's scale and curl, and the camera's tone curve and
 * sharpening. It reads a frame now and then, through light/async_reader.h, and averages its readings. Its
 * result changes only when it has to, because the solver then starts afresh. Use it from one thread at a
 * time. */
#pragma once

#include "camera/optics.h"
#include "light/probe/sampler.h"

typedef struct gn_survey gn_survey;

typedef enum {
    GN_SCALE_ASSUMED,
    GN_SCALE_FROM_PROBE,
    GN_SCALE_FROM_PAPER,
    GN_SCALE_GIVEN,
} gn_scale_source;

typedef struct {
    gn_sheet_shape sheet;
    gn_scale_source scale_source;
    gn_tone_curve curve; /* Its gamma is 0 unless the picture has shown that the curve is not the default. */
    gn_sharpening sharpening;
    bool contradicts_curve, contradicts_scale; /* The readings clearly differ from the given value. */
    bool has_read; /* A frame has been surveyed. Until then, the rest is as the kit describes it. */
} gn_survey_result;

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
} gn_survey_input;

gn_survey *gn_survey_create(const gn_survey_options *options, gn_error *error);
void gn_survey_destroy(gn_survey **survey);

/* Call it for each frame in which the sheet is tracked. */
bool gn_survey_update(gn_survey *survey, const gn_survey_input *input, gn_error *error);

/* The result lives as long as the survey, and changes only during an update. */
const gn_survey_result *gn_survey_result_of(const gn_survey *survey);
