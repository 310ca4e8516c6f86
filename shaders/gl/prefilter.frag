#version 330 core
// Blurs a picture along one axis, as one half of a separable Gaussian (a gn_blur_pass).
// variants: MIRRORED
#include "gl/image_ifd.glsl"

// The weights run from the middle tap outward. The array is longer than needed because Mesa unrolls a loop over a short
// one, and its software renderer then runs every iteration.
uniform float weights[64];
uniform int radius, level; // They are the number of taps on each side, and the layer of ifd_levels to read.
uniform vec2 stride;       // This is the step between taps, in pixels.

out vec4 blurred;

vec4 pixel_at(vec2 at) {
    return texelFetch(ifd_levels, ivec3(ifd_inside(at), level), 0);
}

void main() {
    vec2 here = floor(gl_FragCoord.xy);
    blurred = weights[0] * pixel_at(here);
    int i = 1;
    do
        blurred += weights[i] * (pixel_at(here - float(i) * stride) + pixel_at(here + float(i) * stride));
    while (++i <= radius);
}
