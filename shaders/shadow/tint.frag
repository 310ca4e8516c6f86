#version 330 core
// Draws the share of a key light that gets through a see-through face. Blending multiplies the colours and keeps the
// least alpha. Its CPU twin is gn_mesh_scattering, which takes the mean of the Fresnel term over all directions.
// variants: TEXTURED MASKED BLENDED TRANSMISSIVE SECOND_UV METAL_ROUGHNESS_MAP TRANSMISSION_MAP THICKNESS_MAP
#include "gl/unit.glsl"
#include "gl/uv.glsl"
#include "gl/albedo.glsl"
#include "reflect/microfacets.glsl"
#include "reflect/surface.glsl"

uniform vec3 albedo;
uniform vec3 to_light; // This unit vector is in the model frame.

in vec3 vertex_colour, vertex_normal;

layout(location = 0) out vec4 tint;     // RGB is the share that passes, and alpha is the depth of the nearest face.
layout(location = 1) out vec4 farthest; // Alpha is 1 minus the depth of the farthest face.

// A solid of glass is a lens, and bends the light at its rim away from where the shadow falls. This is the cosine below
// which that dims it.
const float RIM_COSINE = 0.7;

void main() {
    vec4 texel = texture_albedo();
    vec3 passed = vec3(0);
#ifdef TRANSMISSIVE
    surface here = surface_at(vertex_normal);
    float cosine = abs(dot(here.normal, to_light)), rest = 1.0 - cosine, reflectance = (ior - 1.0) / (ior + 1.0);
    passed = albedo * vertex_colour * texel.rgb;
    // A ray crosses two faces of a volume, so each takes the root of what the whole path lets through.
    if (thickness > 0.0)
        passed = sqrt(max(passed, 0.0) * exp(-absorption * here.thickness) *
                      mix(0.4, 1.0, smoothstep(0.0, RIM_COSINE, cosine)));
    passed *= here.transmission * (1.0 - here.metallic) * (1.0 - reflectance * reflectance) * (1.0 - rest * rest * rest * rest * rest);
#endif
#ifdef BLENDED
    passed = mix(vec3(1), passed, texel.a);
#endif
    tint = vec4(passed, gl_FragCoord.z);
    farthest = vec4(1, 1, 1, 1.0 - gl_FragCoord.z);
    cut_holes(texel.a);
}
