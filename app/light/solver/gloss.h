/* Predicts the sheen of the paper, the toner and the probe. A highlight tells where its lamp is, and a sheen
 * left out of the model would pass for light on the paper. These functions keep no state.
 *
 * A sheen is given as shade, which is its radiance over the patch's albedo, and at a gloss of 1. */
#pragma once

#include "light/lobe.h"
#include "light/solver/evidence.h"
#include "light/solver/transport.h"

typedef enum { GN_FINISH_PAPER, GN_FINISH_INK, GN_FINISH_PLASTIC, GN_FINISHES } gn_finish_kind;

static inline gn_finish_kind gn_patch_finish(gn_patch_kind kind) {
    return kind == GN_PATCH_BLACK_CELL ? GN_FINISH_INK
           : kind >= GN_PATCH_BRIGHT   ? GN_FINISH_PLASTIC
                                       : GN_FINISH_PAPER;
}

/* Writes a vector for each known patch. Its x is the lobe's highlight over the lobe's diffuse shade. Its y
 * and z are derivatives as in gn_transport_of_lobe, and its w is the derivative by the patch's roughness. */
void gn_gloss_of_lobe(const gn_patch_set *patch_set, const gn_evidence *evidence, const gn_lobe *lobe,
                      const float roughness[GN_FINISHES], vec4s *highlights);

/* Each bump's sheen on the sheet, over its diffuse shade. That changes slowly from place to place, so it is
 * kept on a coarse grid. */
enum { GN_GLOSS_COLUMNS = 5, GN_GLOSS_ROWS = 4 };
typedef struct {
    float nodes[GN_FINISH_PLASTIC][GN_GLOSS_ROWS][GN_GLOSS_COLUMNS][GN_BUMPS];
} gn_sky_gloss;

void gn_gloss_of_bumps(const gn_patch_set *patch_set, vec3s eye_mm, const float roughness[GN_FINISHES],
                       gn_sky_gloss *gloss);

/* Writes the sheen of a patch on the sheet from unit radiance in each bump, given its diffuse `shades`. */
void gn_sky_gloss_at(const gn_sky_gloss *gloss, const gn_patch *patch, const float *shades, float *sheens);

/* Returns the sheen of a patch on the object over its smooth and bounced shade, as if it mirrored an even
 * room. */
float gn_object_gloss(const gn_patch *patch, vec3s eye_mm);
