#version 330 core
// Filters a picture with a decomposed kernel. Its CPU twin is gn_convolve, or with VARYING gn_convolve_varying.
// variants: VARYING
#define MIRRORED
#include "gl/image_ifd.glsl"

uniform sampler2D poses; // Each pixel holds the kernel's anticlockwise rotation in degrees, and its scale.

out vec4 filtered;

const float BILINEAR_VARIANCE = 1.0 / 6.0; // Bilinear interpolation adds this blur, in square pixels.

void main() {
    vec2 here = floor(gl_FragCoord.xy);
#ifdef VARYING
    vec2 pose = texelFetch(poses, ivec2(here), 0).xy, axis = pose.y * vec2(cos(radians(pose.x)), sin(radians(pose.x)));
    filtered = ifd_varying(here, mat2(axis.x, -axis.y, axis.yx), pose.y * pose.y, -BILINEAR_VARIANCE);
#else
    filtered = ifd_constant(here);
#endif
}
