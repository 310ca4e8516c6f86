#version 330 core
// The ground patch around a model. Draw a strip of four vertices, with no attributes.

uniform mat4 clip_from_model;
uniform vec2 reach;

out vec2 position;

void main() {
    position = reach * vec2(2 * (gl_VertexID & 1) - 1, (gl_VertexID & 2) - 1);
    gl_Position = clip_from_model * vec4(position, 0, 1);
}
