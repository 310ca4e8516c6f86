/* Decides what a calibration may say of the camera's tone curve. A stored curve replaces the one that Gnomon
 * would measure as it runs, so none is given unless the evidence is strong. Thread-safe. */
#pragma once

#include "camera/exposure_pairs.h"
#include "track/chart_fit.h"

/* Pictures from one camera repeat one another's errors, so together they count as this many at most. */
#define GN_EFFECTIVE_PICTURES 4.0f

typedef struct {
    gn_tone_curve curve; /* Its gamma is 0 if the evidence supports no curve. */
    const char *why_not; /* In that case this is the reason, as static text. */
} gn_curve_verdict;

/* Combines what the target's edges gave in several pictures. A zeroed reading is one that failed. */
gn_curve_verdict gn_curve_from_edges(const gn_chart_reading *readings, int count);

/* One exposure of a bracket, which shows a still scene. */
typedef struct {
    float stops;
    gn_tone_samples tones;
} gn_bracket_step;

/* Samples a picture on a grid. */
void gn_sample_picture(const gn_image *image, gn_tone_samples *tones);

/* Fits the curve to a bracket, in order of exposure. The known ratios fix the gamma, whatever the scene and
 * however the camera sharpens. */
gn_curve_verdict gn_curve_from_bracket(const gn_bracket_step *steps, int count);
