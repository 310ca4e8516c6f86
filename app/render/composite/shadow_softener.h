/* Blurs the desk's factors as the camera would have blurred real shadows. Only the part that has edges is
 * touched. Use a softener from one thread at a time. */
#pragma once

#include "core/filter/terms.h"
#include "core/image.h"
#include "core/rect.h"

/* A softener owns its copy, and a zeroed one is empty. */
typedef struct {
    gn_map sharp;    /* This is the unblurred copy of `part`. */
    gn_rect part;    /* These texels hold the edges. */
    bool searched;   /* The factors have been searched for edges. */
    gn_blur applied; /* The factors hold this blur. */
} gn_shadow_softener;

/* Frees the copy. Also call it whenever the factors are drawn again. */
void gn_shadow_softener_clear(gn_shadow_softener *softener);

/* Blurs the factors in place, unless they hold nearly this blur already. They are encoded as for
 * gn_warp_multiply, and are 1 outside `changed`, which may grow. The blur and the rectangle are in their
 * texels. */
bool gn_soften_shadows(gn_shadow_softener *softener, gn_blur blur, const gn_image *factors, gn_rect *changed,
                       gn_error *error);
