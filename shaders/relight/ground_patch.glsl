// The warp from a ground patch's map to the desk: the twin of gn_ground_patch_position, and its inverse.

const int PATCH_CELLS = 16;

uniform vec2 knee;
uniform vec2 reach;

vec2 patch_knot(vec2 index) {
    vec2 warped = (2 * index / PATCH_CELLS - 1) * reach * inversesqrt(reach * reach + knee * knee);
    return knee * warped * inversesqrt(1 - warped * warped);
}

vec2 patch_position(vec2 uv) {
    vec2 cell = min(floor(uv * PATCH_CELLS), PATCH_CELLS - 1);
    return mix(patch_knot(cell), patch_knot(cell + 1), uv * PATCH_CELLS - cell);
}

vec2 patch_coordinates(vec2 position) {
    vec2 warped = position * inversesqrt(position * position + knee * knee) * sqrt(reach * reach + knee * knee) / reach;
    vec2 cell = clamp(floor((warped + 1) / 2 * PATCH_CELLS), 0, PATCH_CELLS - 1), low = patch_knot(cell);
    return (cell + (position - low) / (patch_knot(cell + 1) - low)) / PATCH_CELLS;
}

// 0 near the model, easing to exactly 1 short of the map's last texels, so that the patch has no edge.
// The fourth-power norm makes a rounded square, which spares a flat model's corners.
float patch_fade(vec2 position) {
    vec2 across = position / reach;
    return smoothstep(0.6, 0.95, sqrt(length(across * across)));
}
