#version 330 core
// From a sum of Gaussians to a lightmap.
// variants: GROUND

uniform sampler2D sums;

out vec4 result;

#ifdef GROUND
#include "relight/ground_patch.glsl"

const int LEVELS = 3;

uniform vec2 origins[LEVELS]; // where each level of the sums has the first texel
uniform vec2 map_size;

// A cubic B-spline, as four bilinear taps. Texel centres are whole numbers.
vec3 enlarged(vec2 place) {
    vec2 t = fract(place), s = 1 - t, first = s * s * s / 6, last = t * t * t / 6;
    vec2 share = last + 2.0 / 3 - s * s * (1 - s / 2), size = textureSize(sums, 0);
    vec2 low = (floor(place) + 0.5 - first / (1 - share)) / size, high = (floor(place) + 1.5 + last / share) / size;
    return mix(mix(textureLod(sums, low, 0), textureLod(sums, vec2(high.x, low.y), 0), share.x),
               mix(textureLod(sums, vec2(low.x, high.y), 0), textureLod(sums, high, 0), share.x), share.y).rgb;
}

vec3 finish(vec3 sum) {
    for (int level = 1; level < LEVELS; level++)
        sum += enlarged(origins[level] + floor(gl_FragCoord.xy) / (1 << level));
    return sum * (1 - patch_fade(patch_position(gl_FragCoord.xy / map_size)));
}
#else
vec3 finish(vec3 sum) {
    return max(sum, 0);
}
#endif

void main() {
    result = vec4(finish(texelFetch(sums, ivec2(gl_FragCoord.xy), 0).rgb), 1);
}
