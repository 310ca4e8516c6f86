#version 330 core
// Each slot of the voxel lightmap as a weighted sum of those that the probe shows (Calian's thesis, section
// 3.5.3). The direct and the global reconstruction differ only in their weights.

uniform sampler2D known;
uniform sampler2D weights; // a row for each slot: a source slot and its weight, until a weight is 0

out vec4 shade;

void main() {
    int side = textureSize(known, 0).x;
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int slot = int(gl_FragCoord.y / side);
    vec4 sum = vec4(0);
    for (int i = 0; i < textureSize(weights, 0).x; i++) {
        vec2 term = texelFetch(weights, ivec2(i, slot), 0).xy;
        if (term.y == 0)
            break;
        sum += term.y * texelFetch(known, texel + ivec2(0, (int(term.x) - slot) * side), 0);
    }
    shade = max(sum, 0);
}
