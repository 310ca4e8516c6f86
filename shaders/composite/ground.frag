#version 330 core
// One model's effect on the desk's light, but for the key lights' shadows. Blending adds it to the others'.
#include "relight/ground_patch.glsl"

uniform sampler2D lightmap;

in vec2 uv; // across the patch

out vec4 change;

void main() {
    change = vec4(textureLod(lightmap, patch_coordinates(reach * (2 * uv - 1)), 0).rgb, 0);
}
