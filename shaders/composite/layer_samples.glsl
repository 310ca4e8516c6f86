// Reads a layer's samples. They hold the camera's 8-bit codes, which a software renderer stores much faster than
// floats. Include response.glsl first.

uniform sampler2DMS samples; // Each texel has GN_LAYER_SAMPLES of them, which are zero where nothing was drawn.

vec4 blendable_sample(ivec2 texel, int index) {
    vec4 coded = texelFetch(samples, texel, index);
    return vec4(blendable_of(coded.rgb), coded.a);
}

// Returns the mean of a texel's samples, as a blendable colour that is premultiplied by coverage.
vec4 mean_sample_at(ivec2 texel) {
    return (blendable_sample(texel, 0) + blendable_sample(texel, 1) + blendable_sample(texel, 2) +
            blendable_sample(texel, 3)) /
           4;
}
