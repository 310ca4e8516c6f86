#version 330 core
// Shades a virtual object in linear light at the camera's exposure. Vectors are in the model frame.
// A shade is the radiance of a white matte surface, here relative to the open desk's.
// variants: TEXTURED MASKED UNLIT SECOND_UV KEY_LIT NEAR_LIT SLOTS GLOSSY SAMPLED COATED SHEEN BAKED_GLOSS
// variants: BLENDED TRANSMISSIVE REFRACTED LINEAR_SAMPLES DITHERED DEFERRED REAL_SHADOW FLUORESCENT
// variants: NORMAL_MAP METAL_ROUGHNESS_MAP ANISOTROPY_MAP COAT_NORMAL_MAP EMISSION_MAP COAT_MAP COAT_ROUGHNESS_MAP
// variants: SHEEN_MAP SHEEN_ROUGHNESS_MAP SPECULAR_MAP SPECULAR_COLOUR_MAP GLOSSINESS_MAP TRANSMISSION_MAP THICKNESS_MAP
// variants: STYLED OCCLUSION_MAP MARKED DABBED HATCHED FOCUSED PEELED
#include "gl/unit.glsl"
#include "gl/uv.glsl"
#include "gl/albedo.glsl"
#include "gl/near_lamps.glsl"
#include "look/geometry.glsl"
#include "look/style.glsl"

// RGB holds the shade from all but the key lights' direct light. Alpha scales the reflections, for an object that has no
// bake to tell where it hides them.
uniform sampler2D lightmap;
uniform vec3 centre;        // The key lights were aimed at this point, and the exposure holds there.
uniform vec3 exposure;      // This is the open desk's shade, with 1 where the camera clips.
uniform vec3 exposure_slope; // This is the relative change of the camera's gain for each unit of distance.
uniform mat3 camera_colours;// This matrix gives the camera's saturation.
uniform vec3 veil;          // Glare adds this light.
uniform vec3 albedo;        // This is the material's or the paint's colour, in linear RGB.
uniform mat3 fluorescence;  // It maps the incoming light to the light that is emitted in other colours.
uniform bool keeps_colours; // If true, the vertex colours and the texture multiply the albedo.

uniform sampler2D visibility;  // Each channel holds one key light's visibility over the lightmap.
uniform mat4x3 key_shades;     // Each column is the shade of a surface that faces that light.
uniform vec4 key_variances;    // Each is the square of a light's spread in radians.
uniform vec4 key_wraps;        // Each light reaches this far past the terminator, as a cosine.

// Real things take these shares from the key lights and from the rest; see app/render/shadow/real_shadow.h.
uniform sampler2D real_shadow;
uniform mat4 real_shadow_from_model;

// main() sets these for the fragment: the unit vector toward each key light, and its strength over that at the centre.
mat4x3 key_directions = mat4x3(0);
vec4 key_strengths = vec4(1);

// gl/mesh.vert describes the inputs.
INPUT vec3 vertex_colour;
INPUT vec3 vertex_normal;
CENTROID_INPUT vec2 vertex_lightmap_uv;

uniform mat4 camera_from_model;      // The camera's frame is in millimetres. This is set only under a look.
uniform sampler2DMS nearer_geometry; // It holds the packed_geometry() of the previous depth peel.

layout(location = 0) out vec4 coded; // This is one of the samples of composite/layer_samples.glsl.
#ifdef STYLED
layout(location = 1) out vec4 geometry; // It holds packed_geometry().
#endif

// Returns the clamped cosine averaged over each light. The mean direction of a Gaussian light is shorter than 1 by
// about its variance. Such a light also sets gradually, so a parabola rounds the clamp's corner.
vec4 key_cosines(vec3 normal) {
    vec4 cosines = normal * key_directions * (1.0 - key_variances), corner = max(key_wraps - abs(cosines), 0.0);
    return max(cosines, 0.0) + corner * corner / (4.0 * key_wraps);
}

vec4 key_visibility() {
#ifdef KEY_LIT
    return key_strengths * textureLod(visibility, vertex_lightmap_uv, 0.0);
#else
    return vec4(0);
#endif
}

#ifdef SLOTS
uniform vec3 ground; // This is the desk's radiance, relative to the open desk's shade.

flat in float vertex_slot;
CENTROID_INPUT vec2 vertex_cells;

// A face's slot repeats in each of its cells. The margin keeps filtering inside the slot at every mipmap level.
vec4 mapped_light() {
    vec2 size = vec2(textureSize(lightmap, 0)), step = fwidth(vertex_cells);
    float level = min(floor(log2(max(size.x * max(step.x, step.y), 1.0)) + 0.5), log2(size.x));
    float margin = exp2(level) / (2.0 * size.x);
    vec2 at = clamp(fract(vertex_cells), margin, 1.0 - margin);
    vec4 shade = textureLod(lightmap, vec2(at.x, (at.y + vertex_slot) * size.x / size.y), level);
    return vec4(shade.rgb + shade.a * ground, 1);
}
#else
vec4 mapped_light() {
    return textureLod(lightmap, vertex_lightmap_uv, 0.0);
}
#endif

#include "reflect/microfacets.glsl"
#include "reflect/surface.glsl"
#ifdef GLOSSY
#include "reflect/surroundings.glsl"
#include "reflect/highlights.glsl"
#include "reflect/gloss.glsl"
#include "composite/refraction.glsl"
#endif
#ifdef DEFERRED
#include "composite/deferred.glsl"
#endif

// Returns a matte surface's shade. It has a normal map only under a look without gloss, and bumps that face up are then
// taken to see more of the sky.
vec3 matte_light() {
    vec3 normal = unit(vertex_normal), soft = mapped_light().rgb;
#ifdef NORMAL_MAP
    vec3 bumped = surface_at(normal).normal;
    soft *= (2.0 + bumped.z) / (2.0 + normal.z);
    normal = bumped;
#endif
    return soft + key_shades * (key_visibility() * key_cosines(normal));
}

// Where there is no gloss, glass is only a faint coat of its colour.
const float MATTE_GLASS_ALPHA = 0.4;

// Returns this pixel's threshold for ordered dithering, between 0 and 1, from Roberts's R2 sequence.
float dither_threshold() {
    return fract(dot(floor(gl_FragCoord.xy), vec2(0.7548777, 0.5698403)) + 0.5);
}

void main() {
#ifdef DEFERRED
    fetch_inputs();
#endif
#ifdef NEAR_LIT
    key_strengths = carry_keys(vertex_position - centre, key_directions);
#else
    key_directions = key_aims;
#endif
    vec3 exposed = exposure;
#ifdef REAL_SHADOW
    vec2 blocked = textureLod(real_shadow, (real_shadow_from_model * vec4(vertex_position, 1)).xy, 0.0).rg;
    key_strengths *= 1.0 - blocked.r;
    exposed *= 1.0 - blocked.g;
#endif
    vec3 position_mm = vec3(camera_from_model * vec4(vertex_position, 1));
    float abstraction = 1.0;
#ifdef FOCUSED
    defocus = defocus_at(position_mm);
    abstraction = mix(focus_abstraction, 1.0, defocus);
#endif
    vec4 texel = texture_albedo();
    vec3 colour = albedo * (keeps_colours ? vertex_colour * texel.rgb : vec3(1));
#ifdef STYLED
    mark_noise pattern = mark_noise_at(vertex_position, vertex_normal);
    colour = styled_colour(colour, pattern, abstraction);
#endif
    vec4 through = vec4(0); // This is as refracted() returns it.
    float alpha = 1.0;
#if defined UNLIT
    vec3 seen = colour;
#elif defined GLOSSY
    glossy_shading shaded = shade_glossy(colour, mapped_light(), key_visibility());
    vec3 seen = exposed * shaded.radiance + emitted();
#if defined REFRACTED
    through = refracted(shaded.here, shaded.passed);
#elif defined TRANSMISSIVE
    through.a = dot(shaded.passed, vec3(1.0 / 3.0));
#endif
#else
    vec3 light = exposed * matte_light(), seen = colour * light;
#ifdef FLUORESCENT
    seen += fluorescence * light;
#endif
#ifdef STYLED
    seen += emitted();
#endif
#ifdef TRANSMISSIVE
    alpha = mix(1.0, MATTE_GLASS_ALPHA, transmission);
    seen *= exp(-absorption * thickness);
#endif
#endif
#ifdef BLENDED
    alpha *= texel.a;
#endif
#ifdef STYLED
    seen = styled_light(seen, exposure * colour, pattern, abstraction);
    geometry = packed_geometry(unit(mat3(camera_from_model) * vertex_normal), position_mm.z);
#endif
    seen = camera_colours * seen * (1.0 + dot(exposure_slope, vertex_position - centre)) + through.rgb + (1.0 - through.a) * veil;
    // The light is clipped before the samples are averaged, or bright edges would alias.
#ifdef LINEAR_SAMPLES
    coded = clamp(alpha * vec4(seen, 1.0 - through.a), 0.0, 1.0);
#else
    coded = vec4(sqrt(clamp(seen, 0.0, 1.0)), 1);
#endif
#if defined DEFERRED && defined MASKED
    coded *= step(alpha_cutoff, texel.a);
#else
    cut_holes(texel.a);
#endif
#ifdef DITHERED
    if (alpha < dither_threshold())
        discard;
#endif
#if defined PEELED && !defined DEFERRED
    // Depth peeling keeps only what lies behind the previous peel. The bias is two steps of the 16-bit code.
    if (depth_code_of(position_mm.z) < depth_code_in(texelFetch(nearer_geometry, ivec2(gl_FragCoord.xy), 0)) + 3e-5)
        discard;
#endif
}
