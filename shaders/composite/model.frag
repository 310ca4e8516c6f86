#version 330 core
// A virtual object, lit in linear light and the camera's exposure, and coded as the camera would.
// variants: TEXTURED KEY_LIT SLOTS GLOSSY SAMPLED COATED SHEEN BAKED_GLOSS
// variants: NORMAL_MAP METAL_ROUGHNESS_MAP ANISOTROPY_MAP COAT_NORMAL_MAP EMISSION_MAP
// variants: STYLED OCCLUSION_MAP MARKED DABBED HATCHED FOCUSED PEELED
#include "gl/response.glsl"
#include "gl/albedo.glsl"
#include "look/geometry.glsl"
#include "look/style.glsl"

uniform sampler2D lightmap; // all but the key lights' direct light
uniform vec3 exposure;      // the shade of the open desk, which all light here is relative to
uniform vec3 albedo;
uniform mat3 fluorescence;  // the light that comes back in another colour
uniform bool keeps_colours; // of its vertices and its texture

uniform sampler2D visibility; // of one key light in each channel
uniform mat4x3 key_directions;
uniform mat4x3 key_shades;
uniform vec4 key_variances; // the square of each one's spread
uniform vec4 key_wraps;     // how far past the terminator it reaches, as a cosine

in vec3 vertex_colour;
in vec3 vertex_normal;
centroid in vec2 vertex_lightmap_uv;

uniform mat4 camera_from_model;
uniform sampler2DMS nearer_geometry; // of the peel before

layout(location = 0) out vec4 coded;
#ifdef STYLED
layout(location = 1) out vec4 geometry;
#endif

// A light with a size sets gradually: the clamped cosine's corner is rounded by a parabola.
vec4 key_cosines(vec3 normal) {
    vec4 cosines = normal * key_directions * (1 - key_variances), corner = max(key_wraps - abs(cosines), 0);
    return max(cosines, 0) + corner * corner / (4 * key_wraps);
}

vec4 key_visibility() {
#ifdef KEY_LIT
    return textureLod(visibility, vertex_lightmap_uv, 0);
#else
    return vec4(0);
#endif
}

#ifdef SLOTS
uniform vec3 ground; // its radiance, over the shade of the open desk

flat in float vertex_slot;
centroid in vec2 vertex_cells;

// The slot repeats in every cell of the face. Filtering must stay inside it, at each size.
vec3 mapped_light() {
    vec2 size = vec2(textureSize(lightmap, 0)), step = fwidth(vertex_cells);
    float level = clamp(floor(log2(size.x * max(step.x, step.y)) + 0.5), 0, log2(size.x));
    float margin = exp2(level) / (2 * size.x);
    vec2 at = clamp(fract(vertex_cells), margin, 1 - margin);
    vec4 shade = textureLod(lightmap, vec2(at.x, (at.y + vertex_slot) * size.x / size.y), level);
    return shade.rgb + shade.a * ground;
}
#else
vec3 mapped_light() {
    return textureLod(lightmap, vertex_lightmap_uv, 0).rgb;
}
#endif

#include "reflect/microfacets.glsl"
#include "reflect/surface.glsl"
#ifdef GLOSSY
#include "reflect/surroundings.glsl"
#include "reflect/highlights.glsl"
#include "reflect/gloss.glsl"
#endif

// Only a look without gloss has bumps here. Those that face up are taken to see more of the sky.
vec3 matte_light() {
    vec3 normal = normalize(vertex_normal), soft = mapped_light();
#ifdef NORMAL_MAP
    vec3 bumped = surface_at(normal).normal;
    soft *= (2 + bumped.z) / (2 + normal.z);
    normal = bumped;
#endif
    return soft + key_shades * (key_visibility() * key_cosines(normal));
}

void main() {
    vec3 position_mm = vec3(camera_from_model * vec4(vertex_position, 1));
    float abstraction = 1;
#ifdef FOCUSED
    defocus = defocus_at(position_mm);
    abstraction = mix(focus_abstraction, 1, defocus);
#endif
    vec3 own = vertex_colour * texture_albedo(), colour = albedo * (keeps_colours ? own : vec3(1));
#ifdef STYLED
    grounds under = grounds_at(vertex_position, vertex_normal);
    colour = styled_colour(colour, under, abstraction);
#endif
#ifdef GLOSSY
    vec3 seen = exposure * glossy_radiance(colour, mapped_light(), key_visibility()) + emitted();
#else
    vec3 light = exposure * matte_light(), seen = colour * light + fluorescence * light;
#ifdef STYLED
    seen += emitted();
#endif
#endif
#ifdef STYLED
    seen = styled_light(seen, exposure * colour, under, abstraction);
    geometry = packed_geometry(normalize(mat3(camera_from_model) * vertex_normal), position_mm.z);
#endif
    coded = vec4(response_encode(seen), 1); // clipped before the samples are mixed, or bright edges alias
#ifdef PEELED
    if (depth_code_of(position_mm.z) < depth_code_in(texelFetch(nearer_geometry, ivec2(gl_FragCoord.xy), 0)) + 3e-5)
        discard;
#endif
}
