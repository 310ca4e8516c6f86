#version 330 core
// A virtual object, in linear light and the camera's exposure.
// variants: TEXTURED KEY_LIT SLOTS
#include "albedo.glsl"

uniform sampler2D lightmap; // all but the key lights' direct light
uniform vec3 tint;          // the material's albedo times the shade of the open desk

in vec3 vertex_colour;
centroid in vec2 vertex_lightmap_uv;

out vec4 radiance;

#ifdef KEY_LIT
uniform sampler2D visibility; // of one key light in each channel
uniform mat4x3 key_directions;
uniform mat4x3 key_shades;
uniform vec4 key_wraps; // how far past the terminator each one reaches, as a cosine

in vec3 vertex_normal;

// A light with a size sets gradually: the clamped cosine's corner is rounded by a parabola.
vec3 key_light() {
    vec4 cosines = normalize(vertex_normal) * key_directions;
    vec4 corner = max(key_wraps - abs(cosines), 0);
    cosines = max(cosines, 0) + corner * corner / (4 * key_wraps);
    return key_shades * (cosines * textureLod(visibility, vertex_lightmap_uv, 0));
}
#else
vec3 key_light() {
    return vec3(0);
}
#endif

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

void main() {
    vec3 shade = mapped_light() + key_light();
    vec3 colour = tint * vertex_colour * texture_albedo() * shade;
    radiance = vec4(min(colour, 1), 1); // clipped before the samples are averaged, or bright edges alias
}
