#version 330 core
// Turns a sum of Gaussians into a lightmap. With GROUND, it also adds the wide Gaussians, which were drawn at a half
// and a quarter of the size, and fades the patch out.
// variants: GROUND

uniform sampler2D sums; // They are relative to the open desk's shade. The ground's levels lie side by side.

out vec4 result;

#ifdef GROUND
#include "relight/ground_patch.glsl"

const int LEVELS = 3; // This must match app/render/relight/splat_pass.c.

uniform vec2 origins[LEVELS]; // In each level, the lightmap's first texel lies at this texel of `sums`.
uniform vec2 map_size;        // This is the lightmap's size in texels.

// Samples the sums with a cubic B-spline. Along each axis, one bilinear tap stands for two of its four weights. Texel
// centres lie on whole numbers.
vec3 upsampled(vec2 texel) {
    vec2 t = fract(texel), s = 1.0 - t, first = s * s * s / 6.0, last = t * t * t / 6.0;
    vec2 share = last + 2.0 / 3.0 - s * s * (1.0 - s / 2.0), size = vec2(textureSize(sums, 0));
    vec2 low = (floor(texel) + 0.5 - first / (1.0 - share)) / size, high = (floor(texel) + 1.5 + last / share) / size;
    return mix(mix(textureLod(sums, low, 0.0), textureLod(sums, vec2(high.x, low.y), 0.0), share.x),
               mix(textureLod(sums, vec2(low.x, high.y), 0.0), textureLod(sums, high, 0.0), share.x), share.y).rgb;
}

vec3 finish(vec3 sum) {
    for (int level = 1; level < LEVELS; level++)
        sum += upsampled(origins[level] + floor(gl_FragCoord.xy) / float(1 << level));
    return sum * (1.0 - patch_fade(patch_position(gl_FragCoord.xy / map_size)));
}
#else
vec3 finish(vec3 sum) {
    return max(sum, 0.0);
}
#endif

void main() {
    result = vec4(finish(texelFetch(sums, ivec2(gl_FragCoord.xy), 0).rgb), 1);
}
