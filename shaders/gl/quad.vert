#version 330 core
// A rectangle that covers the viewport. Draw a strip of four vertices, with no attributes.

out vec2 uv;

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(2 * uv - 1, 0, 1);
}
