#version 330 core
// Differential rendering (Debevec, "Rendering Synthetic Objects into Real Scenes") as a ratio: the
// desk's light with the model, over its light without. A ratio keeps the desk's own grain.

const float FADE_START = 0.55; // of the reach; from there the ratio eases to exactly 1

uniform sampler2D lightmap;
uniform vec2 knee;
uniform vec2 reach;
uniform float inverse_gamma;
uniform float opacity;

in vec2 position;

out vec4 coded_ratio; // under a power-law response it multiplies the frame's coded values

// The inverse of gn_ground_patch_position.
vec2 warp(vec2 s) {
    return s * inversesqrt(s * s + knee * knee);
}

void main() {
    vec3 ratio = textureLod(lightmap, 0.5 + 0.5 * warp(position) / warp(reach), 0).rgb;

    // The fourth-power norm: a rounded square, so that a flat model's corners are not faded.
    vec2 square = position * position / (reach * reach);
    float strength = opacity * (1 - smoothstep(FADE_START, 1, sqrt(length(square))));
    coded_ratio = vec4(pow(mix(vec3(1), ratio, strength), vec3(inverse_gamma)), 1);
}
