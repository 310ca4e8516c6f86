#version 330 core
// The G-buffer of deferred texturing. For each channel of a look: a texture's coordinates, level and id.
// variants: TEXTURED
#include "gl/albedo.glsl"

uniform vec3 maps[3]; // the texels across and down, over the frame's pixels in one of these; and the id, or 0
uniform mat3x2 places[3];

out vec4 seen[3];

vec4 seen_in(vec3 map, mat3x2 place) {
    vec2 uv = place * vec3(vertex_uv, 1), right = dFdx(uv) * map.xy, down = dFdy(uv) * map.xy;
    return vec4(uv, 0.5 * log2(max(max(dot(right, right), dot(down, down)), 1e-6)), map.z);
}

void main() {
    seen[0] = seen_in(maps[0], places[0]);
    seen[1] = seen_in(maps[1], places[1]);
    seen[2] = seen_in(maps[2], places[2]);
    texture_albedo();
}
