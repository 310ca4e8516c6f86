/* Precomputes a model's diffuse radiance transfer, its occlusion and its BRDFs' weights, on all cores. The
 * result does not depend on how many there are. */
#pragma once

#include "core/threads.h"
#include "io/cache.h"
#include "scene/model/model.h"
#include "scene/transfer/atlas.h"

enum { GN_DEFAULT_LAST_BAND = 9 };
enum { GN_DEFAULT_STEPS = 800, GN_DEFAULT_BUDGET_BYTES = 1 << 18, GN_MAX_GAUSSIAN_TEXELS = 50000 };

typedef struct {
    const gn_basis *basis; /* NULL means harmonics through GN_DEFAULT_LAST_BAND */
    bool stand;            /* rest the lowest point on the desk; otherwise the desk is the mesh's z = 0 */
    int paths;             /* for each texel; 0 means 512, or 2,048 for Gaussians */
    int texels;            /* on the model's surface; 0 means 20,000. The ground gets about as many. */
    int max_triangles;     /* a larger mesh is simplified; 0 means 12,000 */
    int voxels;            /* for whoever reads the file: voxelise it to this many along its longest side */
    gn_progress progress;

    /* With a budget, the transfer is Gaussians, and the basis is not read. */
    int budget_bytes;
    int steps;      /* of each fit; 0 means GN_DEFAULT_STEPS */
    vec3s eye;      /* from gn_fixed_eye, to bake the gloss too; or zero */
    gn_paint paint; /* that the gloss is for; gn_asset_paint must follow with the same */
} gn_bake_options;

/* Takes the mesh, which is in millimetres with +Z up, in every case. */
bool gn_bake(gn_mesh *mesh, const gn_bake_options *options, gn_model *model, gn_error *error);

/* Traces the soft shadow under a block model, which must have its mesh and its basis. */
bool gn_bake_block_ground(gn_model *model, int texels, int paths, gn_error *error);

/* The sites of a model's ground patch, for about so many texels. */
bool gn_ground_atlas(const gn_ground_patch *patch, int texels, gn_atlas *atlas, gn_error *error);

/* Names the result: it changes with the mesh, its materials and textures, the options and the method. */
gn_cache_key gn_bake_key(const gn_mesh *mesh, const gn_bake_options *options);
