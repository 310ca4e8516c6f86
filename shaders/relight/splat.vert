#version 330 core
// A corner of the box around one Gaussian of a lightmap.

layout(location = 0) in vec2 place;    // in texels, whose centres are whole numbers
layout(location = 1) in vec2 whitened; // from the mean, in standard deviations
layout(location = 2) in vec3 peak;

uniform vec2 map_size;

noperspective out vec2 offset;
flat out vec3 height;

void main() {
    gl_Position = vec4((2 * place + 1) / map_size - 1, 0, 1);
    offset = whitened;
    height = peak;
}
