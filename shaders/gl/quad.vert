#version 330 core
// Makes a rectangle that covers the viewport. Draw a strip of four vertices, with no attributes.

out vec2 uv; // It runs from 0 to 1 across the viewport.

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(2.0 * uv - 1.0, 0, 1);
}
