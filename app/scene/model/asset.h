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

/* An asset owns its arrays. A zeroed one is empty. */
typedef struct {
    gn_mesh mesh;
    gn_box bounds;
    float size_mm;       /* The true length of the longest side, before any block edits. */
    vec2s origin;        /* The source file's origin, in the model frame. */
    gn_block_grid *grid; /* The grid of a block model, and otherwise NULL. */

    gn_paint paint;      /* The material that gnomon-bake was asked to put over the mesh's own. */
    mat3s emission;      /* The gn_glow's emission for a fluorescent paint, or zero. */
    gn_brdf_table table; /* The table for the paint, or else for the materials; empty if all are matte. */
} gn_asset;

void gn_asset_free(gn_asset *asset);

/* Makes an asset from a mesh in millimetres with +Z up, and takes ownership of the mesh even on failure. It
 * moves the mesh into the model frame, simplifies it to about `max_triangles`, and fills in normals and
 * tangents. Free the asset whether or not this succeeds. */
bool gn_asset_of_mesh(gn_mesh *source, float desk_z_mm, int max_triangles, gn_asset *asset, gn_error *error);

/* Sets the asset's paint, and gives it the BRDF table that the paint needs. For a sampled BRDF, the asset
 * takes ownership of `table`, which is otherwise unused. */
bool gn_asset_paint(gn_asset *asset, const gn_paint *paint, gn_brdf_table *table, gn_error *error);
