/* The light transport of a person's face: how light from each direction reaches the camera by way of each
 * patch of skin, past the face's own shadows. Directions are blocks of the cells of a gn_sphere_grid. A
 * transport is read-only once made, so threads may share it. */
#pragma once

#include "light/face/skin.h"
#include "light/sky/dome.h"

typedef struct {
    int stride;                         /* Patch i of the transport is patch i * stride of the skin. */
    int patches, blocks;                /* Numbers of patches and of blocks. */
    uint16_t block_of[GN_SPHERE_CELLS]; /* Index of the block that holds each cell. */
    float shares[GN_SPHERE_CELLS];      /* Each cell's fraction of its block's solid angle. */
    float hidden[GN_MAX_SKIN_PATCHES]; /* Cosine-weighted fraction of each patch's sky that the head hides. */
    float *rows;                       /* Storage for gn_skin_row. The caller frees it. */
} gn_skin_transport;

enum { GN_MAX_SKY_BLOCKS = GN_DOME_CELLS + GN_DOME_CELLS / 16 };

/* Returns a patch's radiance from unit radiance in each block: the specular part if `of_sheen`, or else the
 * diffuse part for white skin. */
static inline float *gn_skin_row(const gn_skin_transport *transport, int patch, bool of_sheen) {
    return transport->rows + (size_t)(2 * patch + of_sheen) * (size_t)transport->blocks;
}

/* Traces every patch against the head in `raycaster`. Each cell above the horizon is a block of its own, and
 * those below form blocks of 4 x 4. Fails only if memory runs out. */
bool gn_skin_trace(const gn_skin *skin, const gn_raycaster *raycaster, const gn_sphere_grid *grid,
                   mat3s face_from_world, gn_skin_transport *transport, gn_error *error);

/* Makes a quicker transport from one of gn_skin_trace, with a third of the patches and blocks twice as wide.
 * Fails only if memory runs out. */
bool gn_skin_coarsen(const gn_skin_transport *fine, const gn_sphere_grid *grid, gn_skin_transport *coarse,
                     gn_error *error);
