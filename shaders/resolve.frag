#version 330 core
// Makes a plain picture of a layer, so that it can be filtered or laid under another.
// variants: EDGED UNSHARP FOCUSED
#include "layer_samples.glsl"
#include "geometry.glsl"
#include "compose.glsl"

out vec4 squares;

void main() {
    squares = composed_at(ivec2(gl_FragCoord.xy));
}
