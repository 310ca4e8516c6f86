#version 330 core
// Makes one triangle that covers the viewport. Draw three vertices, with no attributes.

void main() {
    gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1);
}
