/* Follows the camera's tone curve and sharpening over many readings, from the tags' edges and from changes of
 * exposure. Use a meter from one thread at a time. */
#pragma once

#include "camera/exposure_pairs.h"
#include "track/chart_fit.h"

/* A zeroed meter knows nothing. It is large, so allocate it. */
typedef struct {
    /* The curve changes only when the readings clearly differ from it. Its gamma is 0 while they allow the
     * default. */
    gn_tone_curve curve;
    gn_sharpening sharpening; /* It is zero unless the camera clearly sharpens. */

    /* The rest is private. */
    int readings, next_tag;
    gn_curve_evidence from_edges, from_exposures;
    gn_sharpening mean_sharpening;
    float strength; /* The variance that sharpening takes from an edge, over the variance of the blur. */
    float paper_code;
    gn_tone_samples tones; /* These were read from this place of the camera. */
    vec3s tones_eye_mm;
    gn_chart_tile tiles[GN_MAX_TILES];
} gn_curve_meter;

/* `shell_mm` is where the probe's black shell stands, and has a radius of 0 if there is none. */
void gn_curve_meter_update(gn_curve_meter *meter, const gn_board *board, const gn_view *view,
                           gn_sphere shell_mm);

/* Returns whether the readings rule a curve out. */
bool gn_curve_meter_contradicts(const gn_curve_meter *meter, gn_tone_curve curve);
