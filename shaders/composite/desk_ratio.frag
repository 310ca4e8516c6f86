#version 330 core
// Computes the factor that shades the real desk: its radiance with the virtual objects, over its radiance without them.
// This is differential rendering (Debevec, "Rendering Synthetic Objects into Real Scenes", 1998) with a ratio in place
// of the difference, which keeps the desk's own texture. Light is relative to the open desk's at the origin, and a
// radiance is given as the light that would make the desk's albedo as bright.
//
// With UNEVEN, near lamps, sheen or glare make the light's parts differ from place to place. The sheen needs
// SHEEN too.
// variants: KEY_SHADOWS REAL_SHADOWS UNEVEN TINTED SHEEN
#include "gl/response.glsl"
#include "gl/near_lamps.glsl"
#include "composite/sheen.glsl"

// RGB is the sum of ground.frag and mirror.frag over the objects, relative to the open desk's shade where it lies. Alpha
// is 1 on an overexposed page.
uniform sampler2D changes;
uniform vec3 clipping;     // That page clips at this much light.
uniform vec2 target_size;  // It is in texels.
uniform mat4x3 key_shares; // Each column is one key light's share of the open desk's light.
uniform vec4 key_variances; // Each is the square of a light's spread in radians.
uniform vec3 remainder;    // This is the share of all other light.
uniform vec3 veil;         // This is the radiance that glare adds.
uniform float page_albedo;
uniform float opacity;     // This scales the objects' effect, from 0 to 1.

// Each channel holds one key light's visibility, past the virtual objects and past the real occluder.
uniform sampler2D past_objects;
uniform sampler2D past_probe;
uniform sampler2D tints; // It holds the coloured light that glass lets into those shadows.

out vec4 factor; // The factor is RGB plus alpha, so it can exceed 1 where a bright model lights the desk.

// These are the parts of the open desk's radiance at this texel.
struct parts {
    mat4x3 keys;  // A shadow takes away a key light's highlight together with its diffuse light.
    vec3 ambient; // Objects can hide this part: the other light, and the sheen of the sky.
    vec3 veil;    // Nothing can hide this.
    vec3 shade;   // This is all the diffuse light.
};

parts parts_here() {
#ifdef UNEVEN
    vec3 point = desk_point();
    mat4x3 directions;
    vec4 gains = carry_keys(point, directions);
    gains *= max(transpose(directions)[2], 0.0) / max(transpose(key_aims)[2], 0.01);
    mat4x3 keys = matrixCompMult(key_shares, outerProduct(vec3(1), gains));
    parts open = parts(keys, remainder, is_on_page(point) ? veil / page_albedo : veil * over_albedo, remainder + keys * vec4(1));
#ifdef SHEEN
    vec3 to_eye = normalize(eye_mm - point), gloss = is_on_page(point) ? vec3(0) : over_albedo;
    open.keys += matrixCompMult(keys, outerProduct(gloss, desk_sheens(to_eye, directions, key_variances)));
    open.ambient += gloss * fresnel(to_eye.zzzz).x * mirrored_sky;
#endif
    return open;
#else
    return parts(key_shares, remainder, vec3(0), vec3(1));
#endif
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
#ifdef KEY_SHADOWS
    vec4 change = textureLod(changes, gl_FragCoord.xy / target_size, 0.0);
    vec4 stopped = 1.0 - texelFetch(past_objects, here, 0);
#else
    vec4 change = texelFetch(changes, here, 0);
    vec4 stopped = vec4(0);
#endif
#ifdef REAL_SHADOWS
    vec4 arriving = texelFetch(past_probe, here, 0); // Light that the real occluder has stopped cannot be stopped again.
#else
    vec4 arriving = vec4(1);
#endif
    parts open = parts_here();
    vec3 before = max(open.ambient + open.veil + open.keys * arriving, 0.02); // The floor keeps the ratio finite.
    vec3 difference = max(open.shade * change.rgb, -open.ambient) - open.keys * (arriving * stopped);
#ifdef TINTED
    // That is as strong as the lights that it comes from are here, and is gone where they are stopped otherwise.
    difference += texelFetch(tints, here, 0).rgb * (open.keys * (arriving * stopped)) / max(key_shares * stopped, 1e-3);
#endif
    vec3 after = max(before + opacity * difference, 0.0);
    vec3 ceiling = change.a > 0.5 ? clipping : vec3(1e3); // A faint shadow leaves an overexposed page white.
    vec3 ratio = response_code_gain(min(after, ceiling) / min(before, ceiling));
    float excess = max(max(ratio.r, ratio.g), max(ratio.b, 1.0)) - 1.0;
    factor = vec4(ratio - excess, excess);
}
