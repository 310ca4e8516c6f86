#version 330 core
// Fills each slot of the voxel lightmap with a weighted sum of the slots that the probe shows (Calian's thesis, section
// 3.5.3). The direct and the global reconstruction differ only in their weights.

uniform sampler2D known;   // This is the probe's gn_slot_map, with its square slots stacked in one column.
uniform sampler2D weights; // Each slot has a row of (source slot, weight) pairs, which a weight of 0 ends.

out vec4 shade;

void main() {
    int side = textureSize(known, 0).x;
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int slot = int(gl_FragCoord.y / float(side));
    vec4 sum = vec4(0);
    for (int i = 0; i < textureSize(weights, 0).x; i++) {
        vec2 term = texelFetch(weights, ivec2(i, slot), 0).xy;
        if (term.y == 0.0)
            break;
        sum += term.y * texelFetch(known, texel + ivec2(0, (int(term.x) - slot) * side), 0);
    }
    shade = max(sum, 0.0);
}
