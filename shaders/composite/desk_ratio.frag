#version 330 core
// Computes the factor that shades the real desk: its light with the virtual objects, over its light without them. This
// is differential rendering (Debevec, "Rendering Synthetic Objects into Real Scenes", 1998) with a ratio in place of
// the difference. A ratio keeps the desk's own texture, and under a power-law response it can multiply the frame's
// codes. Light is relative to the open desk's.
// variants: KEY_SHADOWS REAL_SHADOWS
#include "gl/response.glsl"

uniform sampler2D changes; // RGB is the sum of ground.frag over the objects. Alpha is 1 on an overexposed page.
uniform vec3 clipping;     // That page clips at this much light.
uniform vec2 target_size;  // It is in texels.
uniform mat4x3 key_shares; // Each column is one key light's share of the open desk's light.
uniform vec3 remainder;    // This is the share of all other light.
uniform float opacity;     // This scales the objects' effect, from 0 to 1.

// Each channel holds one key light's visibility, past the virtual objects and past the real occluder.
uniform sampler2D past_objects;
uniform sampler2D past_probe;

out vec4 factor; // The factor is RGB plus alpha, so it can exceed 1 where a bright model lights the desk.

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
#ifdef KEY_SHADOWS
    vec4 change = textureLod(changes, gl_FragCoord.xy / target_size, 0);
    vec4 stopped = 1 - texelFetch(past_objects, here, 0);
#else
    vec4 change = texelFetch(changes, here, 0);
    vec4 stopped = vec4(0);
#endif
#ifdef REAL_SHADOWS
    // Light that the real occluder has stopped cannot be stopped again. The floor keeps the ratio finite.
    vec4 arriving = texelFetch(past_probe, here, 0);
    vec3 before = max(remainder + key_shares * arriving, 0.02);
#else
    vec4 arriving = vec4(1);
    vec3 before = vec3(1);
#endif
    vec3 after = max(before + opacity * (max(change.rgb, -remainder) - key_shares * (arriving * stopped)), 0);
    vec3 ceiling = change.a > 0.5 ? clipping : vec3(1e3); // A faint shadow leaves an overexposed page white.
    vec3 ratio = response_code_gain(min(after, ceiling) / min(before, ceiling));
    float excess = max(max(ratio.r, ratio.g), max(ratio.b, 1)) - 1;
    factor = vec4(ratio - excess, excess);
}
