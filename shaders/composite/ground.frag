#version 330 core
// Draws one model's change to the desk's light, apart from the key lights' shadows. Blending adds it to the others'.
#include "relight/ground_patch.glsl"

uniform sampler2D lightmap; // It holds the change over the ground patch, relative to the open desk's shade.

in vec2 uv; // It runs from 0 to 1 across the patch, evenly in distance.

out vec4 change;

void main() {
    change = vec4(textureLod(lightmap, patch_coordinates(reach * (2.0 * uv - 1.0)), 0.0).rgb, 0);
}
