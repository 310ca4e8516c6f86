/* A model's transfer as mixtures of 4D Gaussians, over lightmap texels and gn_sky_uv, per unit of the light's
 * power. A transfer is read-only once made, so threads may share it. */
#pragma once

#include "core/operator/splatter.h"
#include "io/sealed_file.h"

/* The terms are those of gn_transfer_layout. The direct term is grey, and the others are RGB. */
typedef enum { GN_TERM_DIRECT, GN_TERM_BOUNCE, GN_TERM_DESK, GN_TERMS } gn_term;

/* The surface and ground maps hold only the change that the model causes: from an unoccluded point with the
 * same normal, and from an open desk. Smooth lighting then needs no Gaussians.
 *
 * The gloss map holds the mean radiance over each texel's specular lobe, for one view. It holds the whole
 * value, not a change. */
typedef enum { GN_MAP_SURFACE, GN_MAP_GROUND, GN_MAP_GLOSS, GN_MAPS } gn_lightmap_kind;

typedef struct {
    gn_planar_kernel terms[GN_TERMS]; /* A part's region is its chart on the surface, or 1 on the ground. */
    vec3s echo;                       /* One echo, as in gn_transfer_layout, serves the whole map. */
} gn_gaussian_map;

/* A transfer owns its arrays. A zeroed one is empty. */
typedef struct {
    gn_gaussian_map maps[GN_MAPS];
    int chart_count;
    gn_region *charts; /* The charts' bounding boxes, indexed from 1. No two overlap. */
    vec3s eye;         /* The eye that the gloss was baked for, in the model frame, or zero for none. */
} gn_gaussian_transfer;

void gn_gaussian_transfer_free(gn_gaussian_transfer *transfer);

/* Returns the number of Gaussians in all maps. */
int gn_gaussian_transfer_count(const gn_gaussian_transfer *transfer);

/* These functions return the size in a file of a whole transfer, and of one Gaussian. */
size_t gn_gaussian_transfer_bytes(const gn_gaussian_transfer *transfer);
size_t gn_gaussian_bytes(gn_term term);

/* Writes the transfer, with 16 bits for each number of a Gaussian (docs/formats.md). */
void gn_gaussian_transfer_put(FILE *out, const gn_gaussian_transfer *transfer);

/* Reads a transfer into a zeroed struct. Returns false if it is malformed, or if a chart lies outside a
 * lightmap of this size. Free the transfer whether or not this succeeds. */
bool gn_gaussian_transfer_take(gn_cursor *in, int width, int height, gn_gaussian_transfer *transfer);
