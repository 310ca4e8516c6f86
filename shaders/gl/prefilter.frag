#version 330 core
// One gn_blur_pass, across or down.
// variants: MIRRORED
#include "gl/image_ifd.glsl"

uniform float weights[64]; // longer than it need be: Mesa unrolls a loop over a short array, and its software runs it all
uniform int radius, level;
uniform vec2 stride;

out vec4 blurred;

vec4 pixel_at(vec2 at) {
    return texelFetch(ifd_levels, ivec3(ifd_inside(at), level), 0);
}

void main() {
    vec2 here = floor(gl_FragCoord.xy);
    blurred = weights[0] * pixel_at(here);
    for (int i = 1; i <= radius; i++)
        blurred += weights[i] * (pixel_at(here - i * stride) + pixel_at(here + i * stride));
}
