#version 330 core
// A picture under a decomposed kernel.
// variants: VARYING
#define MIRRORED
#include "gl/image_ifd.glsl"

uniform sampler2D poses; // a turn in degrees, and a scale

out vec4 filtered;

const float BILINEAR_VARIANCE = 1.0 / 6;

void main() {
    vec2 here = floor(gl_FragCoord.xy);
#ifdef VARYING
    vec2 pose = texelFetch(poses, ivec2(here), 0).xy, axis = pose.y * vec2(cos(radians(pose.x)), sin(radians(pose.x)));
    filtered = ifd_varying(here, mat2(axis.x, -axis.y, axis.yx), pose.y * pose.y, -BILINEAR_VARIANCE);
#else
    filtered = ifd_constant(here);
#endif
}
