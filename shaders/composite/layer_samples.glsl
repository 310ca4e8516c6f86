// Reads a layer's samples. They hold the camera's 8-bit codes, which a software renderer stores much faster than
// floats. With LINEAR_SAMPLES they hold premultiplied linear light, so that see-through surfaces can be blended. That
// needs LINEAR_BLENDING too. Include response.glsl first.

uniform sampler2DMS samples; // Each texel has four, or with ONE_SAMPLE one. They are zero where nothing was drawn.

const float FLAT_RANGE = 0.06; // The mean of codes within this range is right to half a code.

// Returns the mean of a texel's samples, as a blendable colour that is premultiplied by coverage.
vec4 mean_sample_at(ivec2 texel) {
#ifdef ONE_SAMPLE
    mat4 coded = outerProduct(texelFetch(samples, texel, 0), vec4(1));
#else
    mat4 coded = mat4(texelFetch(samples, texel, 0), texelFetch(samples, texel, 1), texelFetch(samples, texel, 2),
                      texelFetch(samples, texel, 3));
#endif
#if defined LINEAR_SAMPLES
    return coded * vec4(0.25);
#elif defined LINEAR_BLENDING
    // Decoding is slow, and most texels are empty or nearly flat, where the mean of the codes will do. A software
    // renderer skips no branch, but it does leave a loop.
    vec4 mean = coded * vec4(0.25), sum = vec4(0);
    vec4 range = max(max(coded[0], coded[1]), max(coded[2], coded[3])) - min(min(coded[0], coded[1]), min(coded[2], coded[3]));
    int count = any(greaterThan(range, vec4(FLAT_RANGE))) ? 4 : 1, i = 0;
    do {
        vec4 next = count == 1 ? mean : coded[0];
        sum += vec4(blendable_of(next.rgb), next.a);
        coded = mat4(coded[1], coded[2], coded[3], next);
    } while (++i < count);
    return sum / float(count);
#else
    for (int i = 0; i < 4; i++)
        coded[i].rgb = blendable_of(coded[i].rgb);
    return coded * vec4(0.25);
#endif
}
