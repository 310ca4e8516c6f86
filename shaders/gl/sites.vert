#version 330 core
// Lays a model out flat in its lightmap, so that each fragment is the surface point, or site, of one texel. The
// attributes are those of mesh.vert, and the outputs stay in the model frame.

layout(location = 0) in vec3 position;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec2 lightmap_uv;
layout(location = 4) in vec3 normal;
layout(location = 5) in vec4 tangent;
layout(location = 6) in vec2 second_uv;

uniform vec2 shift; // This offset in lightmap uv fills the charts' borders; see gn_border_shift.

out vec3 vertex_position;
out vec3 vertex_normal;
out vec4 vertex_tangent;
out vec2 vertex_uv, vertex_second_uv;

void main() {
    gl_Position = vec4(2.0 * (lightmap_uv + shift) - 1.0, 0, 1);
    vertex_position = position;
    vertex_normal = normal;
    vertex_tangent = tangent;
    vertex_uv = uv;
    vertex_second_uv = second_uv;
}
