#version 330 core
// The surface that each texel of a model's lightmap stands for.
// variants: GLOSSY NORMAL_MAP METAL_ROUGHNESS_MAP ANISOTROPY_MAP

in vec3 vertex_normal;
in vec2 vertex_uv;

#include "reflect/microfacets.glsl"
#include "reflect/surface.glsl"

layout(location = 0) out vec4 position; // and the roughness, which is -1 for a matte material
layout(location = 1) out vec4 normal;   // and the anisotropy
layout(location = 2) out vec4 grain;    // and the angle by which the normal turns across the texel

uniform vec2 shift; // of the mesh, to fill the charts' borders
uniform vec2 map_size;

// Beyond a border the surface goes on as it began, so that filtering shows no seam.
vec3 unshifted(vec3 value) {
    return value + mat2x3(dFdx(value), dFdy(value)) * (shift * map_size);
}

void main() {
    surface here = surface_at(unshifted(vertex_normal));
#ifndef GLOSSY
    here.roughness = -1;
#endif
    position = vec4(unshifted(vertex_position), here.roughness);
    normal = vec4(here.normal, here.anisotropy);
    grain = vec4(frame_of(here.normal, here.grain)[0], min(length(fwidth(vertex_normal)), 1));
}
