/* How the light from each direction reaches the camera by way of each patch of skin, past the face's own
 * shadows. */
#pragma once

#include "light/face/skin.h"
#include "light/sky/dome.h"

/* Its directions are blocks of the light's cells. Read-only once made, so threads may share it. */
typedef struct {
    int stride; /* it holds every so many patches */
    int patches, blocks;
    uint16_t block_of[GN_SPHERE_CELLS];
    float shares[GN_SPHERE_CELLS];     /* of each cell in its block's solid angle */
    float hidden[GN_MAX_SKIN_PATCHES]; /* the share of each patch's light that comes from other skin */
    float *rows;                       /* free them */
} gn_skin_transport;

enum { GN_MAX_SKY_BLOCKS = GN_DOME_CELLS + GN_DOME_CELLS / 16 };

/* The radiance of a patch for a unit of each block's: if it were white and matte, and then that of its sheen.
 */
static inline float *gn_skin_row(const gn_skin_transport *transport, int patch, bool of_sheen) {
    return transport->rows + (size_t)(2 * patch + of_sheen) * (size_t)transport->blocks;
}

/* Above the horizon, each cell is a block. */
bool gn_skin_trace(const gn_skin *skin, const gn_raycaster *raycaster, const gn_sphere_grid *grid,
                   mat3s face_from_world, gn_skin_transport *transport, gn_error *error);

/* With a third of the patches, and blocks twice as wide. */
bool gn_skin_coarsen(const gn_skin_transport *fine, const gn_sphere_grid *grid, gn_skin_transport *coarse,
                     gn_error *error);
