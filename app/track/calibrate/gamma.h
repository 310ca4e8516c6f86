/* Estimates the camera's gamma from a black and white print. Thread-safe.
 *
 * The print's contrast bounds the gamma, since ink reflects a roughly known fraction of what paper does. Its
 * edges give a closer value: blur mixes light evenly before the camera encodes it, so at the true gamma an
 * edge is half way up exactly where the area under it puts its middle. A camera that sharpens spoils the
 * second method. */
#pragma once

#include "camera/view.h"

enum { GN_TRIED_GAMMAS = 13 };

/* Sums over the measured edges of one picture. A zeroed tally is empty. */
typedef struct {
    int edges;
    float skews[GN_TRIED_GAMMAS]; /* Asymmetry of the edges at each trial gamma; 0 at the true one. */
    float overshoot;              /* Height of the bright halo beside each edge, as a fraction of its step. */
    float log_contrast;           /* Logarithm of black over white, in codes. */
} gn_gamma_tally;

/* Adds the edge that lies half way between the centres of a black and a white square. `along_px` is the
 * squares' side along the edge. An edge that is too small, too faint or clipped is skipped. The view's
 * response is used only for its clip level. */
void gn_gamma_tally_edge(gn_gamma_tally *tally, const gn_view *view, vec2s black_px, vec2s white_px,
                         vec2s along_px);

typedef struct {
    float gamma;                    /* The estimate, or 0 if too few edges could be measured. */
    float lower_bound, upper_bound; /* Range of gammas that the contrast allows. */
    /* Why the edges were not used, as a static string, or NULL if they were. Without them, the estimate is
     * the default gamma, clamped to the bounds. */
    const char *fallback_reason;
} gn_gamma_estimate;

/* Combines the tallies of `count` pictures. */
gn_gamma_estimate gn_estimate_gamma(const gn_gamma_tally *tallies, int count);
