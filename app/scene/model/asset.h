/* What a model is, apart from how it is lit: its mesh, its true size and its materials. An asset is read-only
 * once made, so threads may share it.
 *
 * The model frame has +Z up, the desk at z = 0, the middle of the footprint at the origin, and the longest
 * side 1 long. */
#pragma once

#include "core/geometry/mesh.h"
#include "scene/reflect/paint.h"

/* The grid of an asset that the user can stack blocks on. */
typedef struct {
    float side;         /* The longest side, in cells. */
    float growth;       /* The longest side over what it was before blocks were added or removed. */
    vec3s foot;         /* The model frame's origin, in cells. */
    vec2s first_foot;   /* The middle of the footprint before those changes, in the model frame. */
    bool quarter_turns; /* The asset can only stand square to the sheet. */
} gn_block_grid;

/* An asset owns its arrays. A zeroed one is empty. */
typedef struct {
    gn_mesh mesh;
    gn_box bounds;
    float size_mm;       /* The true length of the longest side, before any blocks were changed. */
    vec2s origin;        /* Where the source file's origin lies on the desk. */
    gn_block_grid *grid; /* NULL unless the asset is made of blocks that can be edited. */

    gn_paint paint;      /* The material that gnomon-bake was asked to put over the mesh's own. */
    mat3s emission;      /* The gn_glow of a fluorescent paint, or zero. */
    gn_brdf_table table; /* The table for the paint, or else for the materials; empty if all are matte. */
} gn_asset;

void gn_asset_free(gn_asset *asset);

/* Makes an asset from a mesh in millimetres with +Z up, which it takes even on failure. It moves the mesh
 * into the model frame, simplifies it to at most `max_triangles`, and fills in normals and tangents. Free the
 * asset whether or not this succeeds. */
bool gn_asset_of_mesh(gn_mesh *source, float desk_z_mm, int max_triangles, gn_asset *asset, gn_error *error);

/* Puts one of gn_paint_from_name's materials on the asset. A sampled BRDF brings its `table`, which is taken.
 */
bool gn_asset_paint(gn_asset *asset, const gn_paint *paint, gn_brdf_table *table, gn_error *error);
