// Reads a layer's samples. They hold the square root of the light, which fits in the 8 bits that a software renderer
// stores fastest. With LINEAR_SAMPLES they hold premultiplied light, so that see-through surfaces can be blended.

uniform sampler2DMS samples; // Each texel has four, or with ONE_SAMPLE one. They are zero where nothing was drawn.

vec4 light_in(vec4 stored) {
#ifdef LINEAR_SAMPLES
    return stored;
#else
    return vec4(stored.rgb * stored.rgb, stored.a);
#endif
}

// Returns the mean of a texel's samples, as light that is premultiplied by coverage.
vec4 mean_sample_at(ivec2 texel) {
#ifdef ONE_SAMPLE
    return light_in(texelFetch(samples, texel, 0));
#else
    return 0.25 * (light_in(texelFetch(samples, texel, 0)) + light_in(texelFetch(samples, texel, 1)) +
                   light_in(texelFetch(samples, texel, 2)) + light_in(texelFetch(samples, texel, 3)));
#endif
}
