/* An asset is a model's mesh, true size and materials, without its lighting. It is read-only once made, so
 * threads may share it.
 *
 * In the model frame, +Z is up, the desk is at z = 0, the footprint is centred on the origin, and the longest
 * side has length 1. */
#pragma once

#include "core/geometry/mesh.h"
#include "scene/reflect/paint.h"

/* The voxel grid of an asset whose blocks the user can edit. */
typedef struct {
    float side;         /* The longest side, in cells. */
    float growth;       /* The ratio of the longest side to its length before any edits. */
    vec3s origin_cells; /* The model frame's origin, in cells. */
    vec2s base_centre;  /* The centre of the footprint before any edits, in the model frame. */
    bool quarter_turns; /* The asset may turn only in steps of 90 degrees. */
} gn_block_grid;

enum { GN_MAX_FINE_MESHES = 4, GN_BASE_TEXTURE_SIDE = 1024 };

/* A finer mesh than the one that was baked, for close-ups. It has only vertices and triangles, which refer to
 * the asset's materials, rig and lightmap. */
typedef struct {
    gn_mesh mesh;
    float gain; /* The next coarser mesh is wrong by about this length, which this one mends. */
} gn_fine_mesh;

/* An asset owns its arrays. A zeroed one is empty. */
typedef struct {
    gn_mesh mesh;                          /* Its textures are at most GN_BASE_TEXTURE_SIDE a side. */
    gn_fine_mesh fine[GN_MAX_FINE_MESHES]; /* Each is finer than the one before. */
    int fine_count;
    /* This is NULL, or has an entry for each texture: its original if it was shrunk, and otherwise an empty
     * image. */
    gn_image *full_textures;
    gn_box bounds;
    float size_mm;       /* The true length of the longest side, before any block edits. */
    vec2s origin;        /* The source file's origin, in the model frame. */
    gn_block_grid *grid; /* The grid of a block model, and otherwise NULL. */

    gn_paint paint;      /* The material that gnomon-bake was asked to put over the mesh's own. */
    mat3s emission;      /* The gn_glow's emission for a fluorescent paint, or zero. */
    gn_brdf_table table; /* The table for the paint, or else for the materials; empty if all are matte. */
} gn_asset;

void gn_asset_free(gn_asset *asset);

/* Moves a mesh in millimetres with +Z up into the model frame, and fills in its normals. Then makes an asset
 * of a copy that is simplified to about `max_triangles`, with no fine meshes or full textures. Free the asset
 * whether or not this succeeds. */
bool gn_asset_of_mesh(gn_mesh *source, float desk_z_mm, int max_triangles, gn_asset *asset, gn_error *error);

/* Copies a mesh, and shrinks its textures to GN_BASE_TEXTURE_SIDE. Free the copy whether or not this
 * succeeds. */
bool gn_asset_copy_with_base_textures(const gn_mesh *source, gn_mesh *copy, gn_error *error);

/* Does gn_mesh_simplify, and finds any normals that it has dropped. */
bool gn_asset_simplify(gn_mesh *mesh, int max_triangles, gn_error *error);

/* Copies what gn_asset_of_mesh made, and the BRDF table. Free the copy whether or not this succeeds. */
bool gn_asset_copy(const gn_asset *asset, gn_asset *copy, gn_error *error);

/* Returns one of the fine meshes with the asset's materials, textures and rig. It borrows everything. */
gn_mesh gn_asset_fine_view(const gn_asset *asset, int index);

/* Sets the asset's paint, and gives it the BRDF table that the paint needs. For a sampled BRDF, the asset
 * takes ownership of `table`, which is otherwise unused. */
bool gn_asset_paint(gn_asset *asset, const gn_paint *paint, gn_brdf_table *table, gn_error *error);
