#version 330 core
// Turns the picture of the objects' mirror images into values that can be averaged, for mirror.frag.
#include "composite/sheen.glsl"

uniform sampler2D colours;    // Each holds the square root of the radiance over `headroom`, and the coverage.
uniform sampler2D depths;
uniform float headroom;
uniform mat4 board_from_clip;
uniform float side;           // The picture is this many texels wide and high.

layout(location = 0) out vec4 change; // This is the objects' radiance less that of the sky which they hide.
layout(location = 1) out vec4 path;   // Red holds the coverage, and green its product with the path in metres.

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 colour = texelFetch(colours, here, 0);
    vec4 point = board_from_clip * vec4(2.0 * vec3(gl_FragCoord.xy / side, texelFetch(depths, here, 0).r) - 1.0, 1);
    point.xyz /= point.w;
    // The ray meets the desk, and then travels this far to the object.
    float path_mm = distance(point.xyz, eye_mm) * max(-point.z, 0.0) / max(eye_mm.z - point.z, 1.0);
    change = vec4(colour.a * (headroom * colour.rgb * colour.rgb - mirrored_sky), 0);
    path = vec4(colour.a, colour.a * path_mm / 1000.0, 0, 0);
}
