#version 330 core
// Resolves a layer's samples into a plain picture, which can be filtered or laid under a nearer depth peel.
// variants: EDGED UNSHARP FOCUSED LINEAR_SAMPLES ONE_SAMPLE
#include "composite/layer_samples.glsl"
#include "look/geometry.glsl"
#include "look/compose.glsl"

out vec4 light; // It is premultiplied by its alpha.

void main() {
    light = composed_at(ivec2(gl_FragCoord.xy));
}
