#version 330 core
// Gives a layer the camera's unsharp mask, and then its grain. The frame has been sharpened already, so the mask
// takes it to be flat. What is left is the objects' detail and their outline.
// variants: GRAINY
#include "composite/grain.glsl"

uniform sampler2D soft;     // It holds the objects' part of the codes, with the share of the frame in alpha.
uniform sampler2D backdrop; // It holds the frame before that.
uniform vec4 bounds;        // Both are valid only within this rectangle of pixels, given by two corners.
uniform float amount;
uniform float radius_px;    // This is the standard deviation of the mask's Gaussian.

out vec4 colour;

// Four bilinear taps and the centre stand in for the Gaussian. With this share at the centre, the taps lie this many
// standard deviations out along each axis.
const float CENTRE_SHARE = 0.2, REACH = 1.05;

void main() {
    vec4 here = texelFetch(soft, ivec2(gl_FragCoord.xy), 0);
    vec3 behind = texelFetch(backdrop, ivec2(gl_FragCoord.xy), 0).rgb;
    vec4 detail = here;
    for (int i = 0; i < 4; i++) {
        vec2 at = gl_FragCoord.xy + REACH * radius_px * (2.0 * vec2(i & 1, i >> 1) - 1.0);
        detail -= textureLod(soft, clamp(at, bounds.xy + 0.5, bounds.zw - 0.5) / vec2(textureSize(soft, 0)), 0.0) / 4.0;
    }
    float added = amount * (1.0 - CENTRE_SHARE) * dot(detail.rgb + detail.a * behind, LUMA);
    colour = vec4(with_grain(here.rgb + here.a * behind + added, here.a), 1);
}
