#version 330 core
// Makes a plain picture of a layer, so that it can be filtered or laid under another.
// variants: EDGED UNSHARP FOCUSED LINEAR_BLENDING
#include "gl/response.glsl"
#include "composite/layer_samples.glsl"
#include "look/geometry.glsl"
#include "look/compose.glsl"

out vec4 blend;

void main() {
    blend = composed_at(ivec2(gl_FragCoord.xy));
}
