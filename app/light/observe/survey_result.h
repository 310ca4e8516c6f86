/* What light/observe/survey.h finds of the print and the camera. It is a plain value. */
#pragma once

#include "camera/optics.h"
#include "track/board.h"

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
