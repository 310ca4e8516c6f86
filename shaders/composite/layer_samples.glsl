// A layer's samples hold the camera's own 8-bit values, which a software renderer stores far sooner than floats.
// They are mixed as their squares: close to linear light under any usual response, and exact where nothing is mixed.

uniform sampler2DMS samples;

// Premultiplied by coverage.
vec4 mean_square_at(ivec2 texel) {
    vec4 a = texelFetch(samples, texel, 0), b = texelFetch(samples, texel, 1), c = texelFetch(samples, texel, 2),
         d = texelFetch(samples, texel, 3);
    return (a * a + b * b + c * c + d * d) / 4;
}
