/* Traces the outline of an object in the camera's picture. Use a silhouette from one thread at a time. */
#pragma once

#include "camera/view.h"
#include "scene/stacking.h"

enum { GN_MAX_SILHOUETTE_POINTS = 4096, GN_MAX_SILHOUETTE_LOOPS = 64 };

/* A zeroed silhouette is empty. */
typedef struct {
    /* Loop i has the points from ends[i - 1], or from 0, up to ends[i]. It runs a little outside the object.
     */
    vec2s points_px[GN_MAX_SILHOUETTE_POINTS];
    int ends[GN_MAX_SILHOUETTE_LOOPS], loop_count;

    /* It was traced for this. The model is only compared. */
    gn_placed_model traced;
    vec2s corners_px[8];
} gn_silhouette;

/* Traces the silhouette again, unless neither the object nor its place in the picture has changed. A failure
 * leaves it empty. */
void gn_silhouette_update(gn_silhouette *silhouette, const gn_placed_model *placed, const gn_view *view);
