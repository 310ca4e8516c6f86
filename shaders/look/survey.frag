#version 330 core
// Draws the G-buffer of decoupled deferred texturing (Semmo and Doellner, "Image Filtering for Interactive
// Level-of-Abstraction Visualization of 3D Scenes"). It records which texels are in view in each channel of a look.
// variants: MASKED TEXTURED SECOND_UV
#include "gl/uv.glsl"
#include "gl/albedo.glsl"

// For each channel, xy is the texture's size in texels over the survey's step in pixels, and z is its id, or 0.
uniform vec3 maps[3];
uniform mat3 places[3]; // Each maps the mesh's uv to that texture's coordinates.

// Each holds the texture coordinates, the mipmap level at the frame's resolution, and the id.
layout(location = 0) out vec4 seen[3];

vec4 seen_in(vec3 map, mat3 place) {
    vec2 uv = uv_in(place), right = dFdx(uv) * map.xy, down = dFdy(uv) * map.xy;
    return vec4(uv, 0.5 * log2(max(max(dot(right, right), dot(down, down)), 1e-6)), map.z);
}

void main() {
    seen[0] = seen_in(maps[0], places[0]);
    seen[1] = seen_in(maps[1], places[1]);
    seen[2] = seen_in(maps[2], places[2]);
    cut_holes(texture_albedo().a);
}
