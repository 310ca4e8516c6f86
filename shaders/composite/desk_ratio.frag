#version 330 core
// Differential rendering (Debevec, "Rendering Synthetic Objects into Real Scenes") as a ratio: the desk's light
// with the virtual objects, over its light without. A ratio keeps the desk's own grain, and under a power-law
// response it can multiply the frame's coded values. Light is relative to the open desk's.
// variants: KEY_SHADOWS REAL_SHADOWS
#include "gl/response.glsl"

uniform sampler2D changes; // with 1 in alpha on an overexposed page
uniform vec3 clipping;     // the light at which that page clips
uniform vec2 target_size;
uniform mat4x3 key_shares;
uniform vec3 remainder;     // the share of all other light
uniform float opacity;

// The visibility of one key light in each channel.
uniform sampler2D past_objects;
uniform sampler2D past_probe;

out vec4 factor; // rgb and alpha are added, which lets it pass 1 where a bright model lights the desk up

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
#ifdef KEY_SHADOWS
    vec4 change = textureLod(changes, gl_FragCoord.xy / target_size, 0);
    vec4 stopped = 1 - texelFetch(past_objects, here, 0);
#else
    vec4 change = texelFetch(changes, here, 0);
    vec4 stopped = vec4(0);
#endif
#ifdef REAL_SHADOWS // light that the real probe has stopped cannot be stopped again
    vec4 arriving = texelFetch(past_probe, here, 0);
    vec3 before = max(remainder + key_shares * arriving, 0.02);
#else
    vec4 arriving = vec4(1);
    vec3 before = vec3(1);
#endif
    vec3 after = max(before + opacity * (max(change.rgb, -remainder) - key_shares * (arriving * stopped)), 0);
    vec3 ceiling = change.a > 0.5 ? clipping : vec3(1e3); // a faint shadow leaves such a page white
    vec3 ratio = response_code_gain(min(after, ceiling) / min(before, ceiling));
    float excess = max(max(ratio.r, ratio.g), max(ratio.b, 1)) - 1;
    factor = vec4(ratio - excess, excess);
}
