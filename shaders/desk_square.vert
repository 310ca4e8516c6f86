#version 330 core
// The unit square, lying somewhere on the desk, as a grid that the lens can bend. Draw six vertices for each
// cell, with no attributes.
#include "lens.glsl"

uniform int cells; // along each side

out vec2 uv;

void main() {
    const int CORNERS[6] = int[](0, 1, 2, 2, 1, 3);
    int corner = CORNERS[gl_VertexID % 6];
    uv = vec2(gl_VertexID / 6 % cells + (corner & 1), gl_VertexID / 6 / cells + (corner >> 1)) / cells;
    gl_Position = project_through_lens(vec3(uv, 0));
}
