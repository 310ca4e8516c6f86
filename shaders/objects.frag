#version 330 core
// Lays the virtual objects, which an ideal pinhole camera saw, over the frame.
// variants: DISTORTED

uniform sampler2D backdrop; // the frame, with the desk shaded
uniform vec2 layer_corner;  // in ideal pixels
uniform float opacity;

out vec4 colour;

#ifdef DISTORTED
uniform sampler2D layer;    // from resolve.frag, and blank along its edges
uniform sampler2D lens_map; // from the frame's pixels to ideal ones
uniform vec2 lens_map_scale;
uniform vec2 lens_map_offset;

vec4 object_here() {
    vec2 ideal = textureLod(lens_map, gl_FragCoord.xy * lens_map_scale + lens_map_offset, 0).xy;
    return textureLod(layer, (ideal - layer_corner) / vec2(textureSize(layer, 0)), 0);
}
#else
#include "layer_samples.glsl"

vec4 object_here() {
    return mean_square_at(ivec2(gl_FragCoord.xy - layer_corner));
}
#endif

void main() {
    vec4 object = opacity * object_here();
    vec3 coded = texelFetch(backdrop, ivec2(gl_FragCoord.xy), 0).rgb;
    colour = vec4(sqrt(object.rgb + (1 - object.a) * coded * coded), 1);
}
