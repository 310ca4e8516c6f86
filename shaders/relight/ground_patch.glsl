// Maps between a ground patch's lightmap and the desk around a model; see gn_ground_patch in
// app/scene/transfer/transfer.h. Positions are x and y in the model frame.

const float PATCH_CELLS = 16.0; // This must match GN_PATCH_CELLS.

uniform vec2 knee;  // Beyond this distance from the model's origin, the texels spread out quickly.
uniform vec2 reach; // The patch extends this far from the origin on each side.

// Returns the position of a knot of the grid, whose indices run from 0 to PATCH_CELLS.
vec2 patch_knot(vec2 index) {
    vec2 warped = (2.0 * index / PATCH_CELLS - 1.0) * reach * inversesqrt(reach * reach + knee * knee);
    return knee * warped * inversesqrt(1.0 - warped * warped);
}

// Returns the position at lightmap coordinates from 0 to 1. Its CPU twin is gn_ground_patch_position.
vec2 patch_position(vec2 uv) {
    vec2 cell = min(floor(uv * PATCH_CELLS), PATCH_CELLS - 1.0);
    return mix(patch_knot(cell), patch_knot(cell + 1.0), uv * PATCH_CELLS - cell);
}

// Inverts patch_position.
vec2 patch_coordinates(vec2 position) {
    vec2 warped = position * inversesqrt(position * position + knee * knee) * sqrt(reach * reach + knee * knee) / reach;
    vec2 cell = clamp(floor((warped + 1.0) / 2.0 * PATCH_CELLS), 0.0, PATCH_CELLS - 1.0), low = patch_knot(cell);
    return (cell + (position - low) / (patch_knot(cell + 1.0) - low)) / PATCH_CELLS;
}

// Returns 0 near the model, and rises to exactly 1 before the map's last texels, so that the patch shows no edge. The
// 4-norm makes the contours rounded squares, which keep clear of a flat model's corners.
float patch_fade(vec2 position) {
    vec2 across = position / reach;
    return smoothstep(0.6, 0.95, sqrt(length(across * across)));
}
