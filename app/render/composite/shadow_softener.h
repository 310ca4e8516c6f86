/* Blurs the desk's factors as the camera would have. Only the part of them that has edges is touched. */
#pragma once

#include "core/filter/terms.h"
#include "core/image.h"
#include "core/rect.h"

/* Zeroed, it is empty. */
typedef struct {
    gn_map sharp; /* a copy of that part */
    gn_rect part;
    bool has_looked;
    gn_blur applied;
} gn_shadow_softener;

/* Also call it whenever the factors are made anew. */
void gn_shadow_softener_clear(gn_shadow_softener *softener);

/* `factors` are as for gn_warp_multiply, and are 1 outside `changed`, which may grow. All is in their texels.
 */
bool gn_soften_shadows(gn_shadow_softener *softener, gn_blur blur, const gn_image *factors, gn_rect *changed,
                       gn_error *error);
