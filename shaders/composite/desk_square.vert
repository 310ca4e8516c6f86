#version 330 core
// Projects the unit square onto a rectangle of the desk. Draw a strip of four vertices, with no attributes.

uniform mat4 clip_from_square;

out vec2 uv; // This is the position in the square, from 0 to 1.

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = clip_from_square * vec4(uv, 0, 1);
}
