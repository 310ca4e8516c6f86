/* Finds the shadows that the objects cast on the real occluder, which is the probe. Each of its vertices gets
 * the share of its light that they take away, by ray casting. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "render/drawn/budget.h"
#include "render/drawn/shape.h"
#include "render/gl/program.h"

/* A catcher owns its parts, and points into itself. A zeroed one sets itself up when first used. */
typedef struct {
    gn_raycaster *raycaster; /* This casts at the occluder. */
    struct gn_catcher_site *sites;
    gn_mesh mesh; /* Its vertices are the catcher's own, and their alpha is the share that is lost. */
    gn_gpu_mesh gpu;
    gn_gpu_vertices buffer;
    GLuint program;
    uint64_t inputs; /* This hashes all that the shadow was found from. */
    bool is_shaded;  /* Enough is lost somewhere to be worth drawing. */
} gn_catcher;

void gn_catcher_free(gn_catcher *catcher);

/* Both arrays have an entry for each row of the table. */
bool gn_catcher_update(gn_catcher *catcher, gn_budget *budget, const gn_drawn *drawn, gn_shape *const *shapes,
                       int row_count, gn_error *error);

/* Draws the shadow into the bound layer, as black with that alpha. The catcher must be shaded. */
void gn_catcher_draw(const gn_catcher *catcher, const gn_drawn *occluder);
