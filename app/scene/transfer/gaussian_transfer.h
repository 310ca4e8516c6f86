/* A model's transfer as Gaussians over a lightmap's texels and gn_sky_uv, for each unit of light's power.
 */
#pragma once

#include "core/operator/splatter.h"
#include "io/sealed_file.h"

/* As in scene/transfer/transfer.h; the first is grey. */
typedef enum { GN_TERM_DIRECT, GN_TERM_BOUNCE, GN_TERM_DESK, GN_TERMS } gn_term;

/* The first two hold only the change that the model makes to its own light: the ground's is from an open
 * desk, and the surface's from a lone point with the same normal. So what is smooth stays so, and costs
 * nothing. The gloss is the mean radiance over each texel's specular lobe, for one view; its first term is
 * all of it. */
typedef enum { GN_MAP_SURFACE, GN_MAP_GROUND, GN_MAP_GLOSS, GN_MAPS } gn_lightmap_kind;

typedef struct {
    gn_planar_kernel terms[GN_TERMS]; /* a part's region is a chart of the surface, or 1 on the ground */
    vec3s echo;                       /* one for all of it */
} gn_gaussian_map;

/* Owns its arrays. Zeroed, it is empty. */
typedef struct {
    gn_gaussian_map maps[GN_MAPS];
    int chart_count;
    gn_region *charts; /* by their numbers, from 1; no two overlap */
    vec3s eye;         /* for which the gloss holds, in the model frame; zero if there is none */
} gn_gaussian_transfer;

void gn_gaussian_transfer_free(gn_gaussian_transfer *transfer);

int gn_gaussian_transfer_count(const gn_gaussian_transfer *transfer);

/* In a file: of all of it, and of one Gaussian. */
size_t gn_gaussian_transfer_bytes(const gn_gaussian_transfer *transfer);
size_t gn_gaussian_bytes(gn_term term);

/* With 16 bits for each number (docs/formats.md). */
void gn_gaussian_transfer_put(FILE *out, const gn_gaussian_transfer *transfer);

/* The charts must lie in a lightmap of this size. Free it whether or not this succeeds. */
bool gn_gaussian_transfer_take(gn_cursor *in, int width, int height, gn_gaussian_transfer *transfer);
