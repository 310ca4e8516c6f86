#version 330 core
// Stores the surface at each texel of a model's lightmap, in the model frame, for reflect.frag.
// variants: GLOSSY NORMAL_MAP METAL_ROUGHNESS_MAP ANISOTROPY_MAP GLOSSINESS_MAP SECOND_UV

in vec3 vertex_normal;

#include "gl/unit.glsl"
#include "gl/uv.glsl"
#include "reflect/microfacets.glsl"
#include "reflect/surface.glsl"

layout(location = 0) out vec4 position; // Alpha holds the roughness, or -1 for a matte material.
layout(location = 1) out vec4 normal;   // Alpha holds the anisotropy.
layout(location = 2) out vec4 grain;    // Alpha holds the normal's turn across the texel, in radians.

uniform vec2 shift;    // sites.vert shifts the mesh by this much, in lightmap uv.
uniform vec2 map_size; // This is the lightmap's size in texels.

// Undoes the shift by extrapolation. The surface then continues past a chart's border, and filtering shows no seam.
vec3 unshifted(vec3 value) {
    return value + mat2x3(dFdx(value), dFdy(value)) * (shift * map_size);
}

void main() {
    surface here = surface_at(unshifted(vertex_normal));
#ifndef GLOSSY
    here.roughness = -1.0;
#endif
    position = vec4(unshifted(vertex_position), here.roughness);
    normal = vec4(here.normal, here.anisotropy);
    grain = vec4(frame_of(here.normal, here.grain)[0], min(length(fwidth(vertex_normal)), 1.0));
}
