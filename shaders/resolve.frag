#version 330 core
// Joins a layer's samples, so that it can be filtered.
#include "layer_samples.glsl"

out vec4 squares;

void main() {
    squares = mean_square_at(ivec2(gl_FragCoord.xy));
}
