#version 330 core
// Draws one Gaussian, which blending adds to the others. Its CPU twin is app/core/operator/splatter.h.

noperspective in vec2 offset; // This is the whitened offset from the mean, in standard deviations.
flat in vec3 height;          // This is the value at the mean, relative to the open desk's shade.

out vec4 result;

void main() {
    result = vec4(height * exp(-0.5 * min(dot(offset, offset), 50.0)), 0);
}
