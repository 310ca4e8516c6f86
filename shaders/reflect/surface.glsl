// Evaluates a material's finish at a point, in the model frame. The uniforms are the fields of gn_finish
// (app/core/geometry/material.h), and the textures' channels mean what they do in glTF. Include unit.glsl and
// uv.glsl first.

uniform float metallic, roughness, anisotropy, normal_scale;
uniform float transmission, ior, thickness;
uniform vec3 absorption;
uniform vec2 anisotropy_turn; // This is the cosine and the sine of the grain's angle from the tangent.
uniform bool lathed;          // If true, the grain is lathe_grain(), whatever the tangents.
uniform vec3 emission;        // This radiance is linear, with 1 where the camera clips.

// The focus's normal map is the same texture as a look filters it for its focus. Each matrix maps the mesh's uv to one
// texture's coordinates.
uniform sampler2D normal_map, focus_normal_map, metal_roughness_map, anisotropy_map, emission_map;
uniform sampler2D glossiness_map, transmission_map, thickness_map;
uniform mat3 normal_place, metal_roughness_place, anisotropy_place, emission_place;
uniform mat3 glossiness_place, transmission_place, thickness_place;

INPUT vec3 vertex_position;
INPUT vec4 vertex_tangent;

struct surface {
    mat3 tangent_frame; // Its columns are the tangent, the bitangent and the smooth normal.
    vec3 normal;        // This unit normal includes the normal map.
    vec3 grain;         // The surface is roughest along this direction, which has any length.
    float metallic, roughness, anisotropy, transmission, thickness;
};

// Returns a normal map's unit normal in xyz. Filtering shortens a mean of normals, and w is the spread that this
// reveals, to be added to alpha squared (Toksvig, "Mipmapping Normal Maps", 2005).
vec4 mapped_normal(mat3 tangent_frame, vec3 texel, float scale) {
    vec3 mean = 2.0 * texel - 1.0;
    const float ROUNDING = 0.01; // Eight-bit texels can be this much too short without any filtering.
    return vec4(unit(tangent_frame * vec3(scale * mean.xy, max(mean.z, 1e-3))),
                2.0 * scale * scale * clamp(1.0 - ROUNDING - length(mean), 0.0, 0.2));
}

surface surface_at(vec3 smooth_normal) {
    vec3 normal = unit(smooth_normal), lathe = lathe_grain(vertex_position, normal);
    surface here = surface(frame_of(normal, vertex_tangent.w != 0.0 ? vertex_tangent.xyz : lathe), normal, lathe,
                           metallic, roughness, anisotropy, transmission, thickness);
    here.tangent_frame[1] *= vertex_tangent.w < 0.0 ? -1.0 : 1.0;
#ifdef METAL_ROUGHNESS_MAP
    vec3 factors = texel_of(metal_roughness_map, metal_roughness_place).rgb;
    here.roughness *= factors.g;
    here.metallic *= factors.b;
#endif
#ifdef GLOSSINESS_MAP
    here.roughness = 1.0 - (1.0 - here.roughness) * texel_of(glossiness_map, glossiness_place).a;
#endif
#ifdef TRANSMISSION_MAP
    here.transmission *= texel_of(transmission_map, transmission_place).r;
#endif
#ifdef THICKNESS_MAP
    here.thickness *= texel_of(thickness_map, thickness_place).g;
#endif
#ifdef NORMAL_MAP
    vec3 bump = texel_of(normal_map, normal_place).rgb;
#ifdef FOCUSED
    bump = mix(texel_of(focus_normal_map, normal_place).rgb, bump, defocus);
#endif
    vec4 mapped = mapped_normal(here.tangent_frame, bump, normal_scale);
    here.normal = mapped.xyz;
    // Alpha squared is the fourth power of the roughness.
    here.roughness = min(sqrt(sqrt(here.roughness * here.roughness * here.roughness * here.roughness + mapped.w)), 1.0);
#endif
    vec2 heading = anisotropy_turn;
#ifdef ANISOTROPY_MAP
    vec3 brushing = texel_of(anisotropy_map, anisotropy_place).rgb;
    heading = mat2(heading, -heading.y, heading.x) * (2.0 * brushing.xy - 1.0);
    here.anisotropy *= brushing.z;
#endif
    here.grain = lathed ? lathe : here.tangent_frame * vec3(heading, 0);
    return here;
}

vec3 emitted() {
#ifdef EMISSION_MAP
    return emission * texel_of(emission_map, emission_place).rgb;
#else
    return emission;
#endif
}
