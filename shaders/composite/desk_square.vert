#version 330 core
// The unit square, lying somewhere on the desk. Draw a strip of four vertices, with no attributes.

uniform mat4 clip_from_square;

out vec2 uv;

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = clip_from_square * vec4(uv, 0, 1);
}
