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

/* The sheet's reflection of unit radiance in each bump. It changes slowly, so it is kept only at the corners.
 */
typedef struct {
    float corners[GN_FINISH_PLASTIC][4][GN_BUMPS];
} gn_sky_gloss;

void gn_gloss_of_bumps(const gn_patch_transport *transport, vec3s eye_mm, const float roughness[GN_FINISHES],
                       gn_sky_gloss *gloss);

/* Returns the weights that turn the corners' values into the sheen of a patch on the sheet. */
vec4s gn_sky_gloss_weights(const gn_patch *patch);

/* Returns the sheen of a patch on the object over its smooth and bounced shade, as if it mirrored an even
 * room. */
float gn_object_gloss(const gn_patch *patch, vec3s eye_mm);
