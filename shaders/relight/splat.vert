#version 330 core
// Places one corner of the box around a Gaussian of a lightmap.

layout(location = 0) in vec2 position; // It is in texels, whose centres lie on whole numbers.
layout(location = 1) in vec2 whitened; // This is the corner's offset from the mean, in standard deviations.
layout(location = 2) in vec3 peak;     // This is the Gaussian's value at its mean.

uniform vec2 map_size; // This is the target's size in texels.

noperspective out vec2 offset;
flat out vec3 height;

void main() {
    gl_Position = vec4((2.0 * position + 1.0) / map_size - 1.0, 0, 1);
    offset = whitened;
    height = peak;
}
