#version 330 core
// Stores the position and the unit normal of each lightmap texel, in the model frame, for shadow.frag.
#include "gl/unit.glsl"

in vec3 vertex_position;
in vec3 vertex_normal;

layout(location = 0) out vec4 position;
layout(location = 1) out vec4 normal;

void main() {
    position = vec4(vertex_position, 1);
    normal = vec4(unit(vertex_normal), 1);
}
