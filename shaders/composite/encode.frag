#version 330 core
// Lays the virtual objects, which an ideal pinhole camera saw, over the frame, and gives them its blur and grain.
// variants: RESOLVED DISTORTED DEFOCUSED GRAINY EDGED UNSHARP FOCUSED LINEAR_BLENDING
#include "gl/response.glsl"
#include "composite/layer_samples.glsl"
#include "gl/image_ifd.glsl"
#include "look/geometry.glsl"
#include "look/compose.glsl"

uniform sampler2D backdrop; // the frame, with the desk shaded
uniform vec2 layer_corner;  // in ideal pixels
uniform float opacity;

uniform sampler2D lens_map; // from the frame's pixels to ideal ones
uniform vec2 lens_map_scale;
uniform vec2 lens_map_offset;

uniform float focus_blur_px;
uniform int focus_taps; // see compose.glsl for why this is no constant

uniform sampler2D grain; // see gn_grain_tile
uniform ivec2 grain_shift;
uniform vec2 grain_gain;

out vec4 colour;

// Semantic depth of field (Kosara, Miksch and Hauser). Beside an object, the blur is that of its nearest parts.
float blur_px_at(ivec2 texel) {
    for (int i = 0; i < focus_taps; i++) {
        ivec2 there = clamp(texel + ivec2(i == 0 ? vec2(0) : 3.2 * focus_blur_px * spiral_point(i, focus_taps)), ivec2(0), ivec2(ifd_last));
        vec4 geometry = texelFetch(geometry_samples, there, 0);
        if (depth_code_in(geometry) < 1)
            return focus_blur_px * defocus_in(geometry, there);
    }
    return 0.0;
}

vec4 object_here() {
#ifdef DISTORTED
    vec2 at = textureLod(lens_map, gl_FragCoord.xy * lens_map_scale + lens_map_offset, 0).xy - layer_corner;
#else
    vec2 at = gl_FragCoord.xy - layer_corner;
#endif
#if defined DEFOCUSED
    float blur_px = blur_px_at(ivec2(at));
    return ifd_varying(at - 0.5, mat2(1), 1, blur_px * blur_px);
#elif defined RESOLVED
    return ifd_constant(at - 0.5);
#else
    return composed_at(ivec2(at));
#endif
}

void main() {
    vec4 object = opacity * object_here();
    vec3 coded = texelFetch(backdrop, ivec2(gl_FragCoord.xy), 0).rgb;
    float through = max(1 - object.a, 0);
    colour = vec4(code_of_blend(object.rgb + through * blendable_of(coded)), 1);
#ifdef GRAINY
    const float ZERO = 128.0 / 255, STEPS = 4;
    vec3 noise = texelFetch(grain, (ivec2(gl_FragCoord.xy) + grain_shift) & textureSize(grain, 0).y - 1, 0).rgb;
    colour.rgb += sqrt(1 - through * through) * (grain_gain.x + grain_gain.y * 255 * dot(colour.rgb, vec3(0.299, 0.587, 0.114))) * (noise - ZERO) / STEPS;
#endif
}
