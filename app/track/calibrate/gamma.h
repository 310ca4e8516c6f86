/* The camera's gamma, from a black and white print. Its contrast sets bounds, since ink reflects a known
 * share of what paper does, give or take. Its edges tell more: blur mixes light evenly before the camera
 * codes it, so at the true gamma an edge is half way up exactly where the area under it puts its middle. A
 * camera that sharpens spoils that. */
#pragma once

#include "camera/view.h"

enum { GN_TRIED_GAMMAS = 13 };

/* The evidence of one picture. Zeroed, it has none. */
typedef struct {
    int edges;
    float skews[GN_TRIED_GAMMAS];
    float overshoot, log_contrast; /* summed over the edges; the first as a share of each one's step */
} gn_gamma_tally;

/* Adds the edge that lies half way between the centres of a black and a white square, whose other side is
 * `along_px`. The view's response only says where the picture clips. */
void gn_gamma_tally_edge(gn_gamma_tally *tally, const gn_view *view, vec2s black_px, vec2s white_px,
                         vec2s along_px);

typedef struct {
    float gamma;          /* 0 if no edge could be measured */
    float least, most;    /* by the contrast */
    const char *obstacle; /* why the edges did not help, or NULL; the gamma is then the most usual within the
                             bounds */
} gn_gamma_estimate;

gn_gamma_estimate gn_estimate_gamma(const gn_gamma_tally *tallies, int count);
