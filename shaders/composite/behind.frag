#version 330 core
// Lays what has been drawn of a layer over the real frame, in ideal pixels, for refraction.glsl.
// variants: DISTORTED LINEAR_SAMPLES ONE_SAMPLE RESOLVED
#include "gl/response.glsl"
#include "gl/lens.glsl"
#include "composite/layer_samples.glsl"

uniform sampler2D frame;   // It holds the camera's codes.
uniform sampler2D picture; // With RESOLVED, it takes the place of the layer's samples.
uniform vec3 veil;         // Glare has added this light to both, and will be added to the glass again.
uniform vec2 corner;       // This is the target's first ideal pixel.
uniform vec4 layer_bounds; // The layer lies between these two corners, in ideal pixels.
uniform vec2 margin_px;    // The ideal picture extends this far beyond the frame's left and top.

out vec4 light;

void main() {
    vec2 ideal = gl_FragCoord.xy + corner, size = vec2(textureSize(frame, 0)), real = ideal - margin_px;
#ifdef DISTORTED
    // A lens moves neighbouring pixels almost alike, so fixed-point iteration inverts its map.
    for (int i = 0; i < 3; i++)
        real = clamp(real + ideal - ideal_px(real), vec2(0), size);
#endif
    vec2 inside = clamp(ideal, layer_bounds.xy + 0.5, layer_bounds.zw - 0.5);
#ifdef RESOLVED
    vec4 drawn = texelFetch(picture, ivec2(inside - layer_bounds.xy), 0);
#else
    vec4 drawn = mean_sample_at(ivec2(inside - layer_bounds.xy));
#endif
    drawn *= float(inside == ideal);
    light = vec4(max(drawn.rgb + (1.0 - drawn.a) * response_decode(textureLod(frame, real / size, 0.0).rgb) - veil, 0.0), 1);
}
