/* Precomputes a model's diffuse radiance transfer, its specular occlusion and its BRDF table, on all cores.
 * The result does not depend on the number of cores. Thread-safe. */
#pragma once

#include "core/threads.h"
#include "io/cache.h"
#include "scene/model/model.h"
#include "scene/transfer/atlas.h"

enum { GN_DEFAULT_LAST_BAND = 9 };
enum { GN_DEFAULT_STEPS = 800, GN_DEFAULT_BUDGET_BYTES = 1 << 18, GN_MAX_GAUSSIAN_TEXELS = 50000 };

typedef struct {
    const gn_basis *basis; /* The basis is borrowed; NULL means harmonics through GN_DEFAULT_LAST_BAND. */
    bool stand; /* If true, the lowest point rests on the desk. Otherwise the desk is at the mesh's z = 0. */
    int paths;  /* The number of light paths for each texel; 0 means 512, or 2,048 for Gaussians. */
    int texels; /* The number of texels on the model; 0 means 20,000. The ground gets about as many. */
    int max_triangles; /* A mesh with more triangles is simplified; 0 means 12,000. */
    /* The number of cells along the longest side to voxelise to; 0 keeps the mesh. gn_source_mesh reads this
     * option, and gn_bake does not. */
    int voxels;
    const char *variant; /* The glTF variant, or NULL for the default. Only gn_source_mesh reads this too. */
    gn_progress progress;

    /* If not 0, the transfer is fitted with Gaussians that fill at most this many bytes, and `basis` is
     * ignored. The options below apply only to Gaussians. */
    int budget_bytes;
    int steps;      /* The number of optimiser steps in each fit; 0 means GN_DEFAULT_STEPS. */
    vec3s eye;      /* The gn_fixed_eye to bake the gloss for, or zero to bake no gloss. */
    gn_paint paint; /* The paint to bake the gloss for. Pass the same one to gn_asset_paint afterwards. */
} gn_bake_options;

/* Bakes a mesh in millimetres with +Z up, and takes ownership of it even on failure. The model is left empty
 * on failure. */
bool gn_bake(gn_mesh *mesh, const gn_bake_options *options, gn_model *model, gn_error *error);

/* A bake that has had its quick first half. A draft owns its parts, and a zeroed one is empty. */
typedef struct {
    gn_model model; /* Its transfer is GN_TRANSFER_NONE, so it can be drawn with gathered light. */
    gn_mesh source;
    gn_atlas surface;
} gn_draft;

/* These two functions are the halves of gn_bake, and take the same options. Free the draft whether or not
 * they succeed. The second leaves the draft's model alone, so other threads may read that meanwhile. */
bool gn_bake_draft(gn_mesh *mesh, const gn_bake_options *options, gn_draft *draft, gn_error *error);
bool gn_bake_finish(gn_draft *draft, const gn_bake_options *options, gn_model *model, gn_error *error);
void gn_draft_free(gn_draft *draft);

/* Traces the soft shadow under a block model, whose mesh and basis must already be set. */
bool gn_bake_block_ground(gn_model *model, int texels, int paths, gn_error *error);

/* Makes a square atlas of about `texels` sites over a ground patch. The caller frees the sites. */
bool gn_ground_atlas(const gn_ground_patch *patch, int texels, gn_atlas *atlas, gn_error *error);

/* Returns the bake's cache key, which covers the mesh, its materials and textures, the options and the
 * method's revision. */
gn_cache_key gn_bake_key(const gn_mesh *mesh, const gn_bake_options *options);
