#version 330 core
// A model, laid out flat in its lightmap.

layout(location = 0) in vec3 position;
layout(location = 3) in vec2 lightmap_uv;
layout(location = 4) in vec3 normal;

uniform vec2 shift;

out vec3 vertex_position;
out vec3 vertex_normal;

void main() {
    gl_Position = vec4(2 * (lightmap_uv + shift) - 1, 0, 1);
    vertex_position = position;
    vertex_normal = normal;
}
