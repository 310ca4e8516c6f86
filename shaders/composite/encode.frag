#version 330 core
// Lays one layer of virtual objects over the frame, with the real camera's distortion, blur, response and grain. The
// layer was drawn through an ideal pinhole camera; app/render/gl/lens.h defines its ideal pixels.
// Its CPU twin is app/render/composite/cpu_encoder.c.
// variants: DISTORTED DEFOCUSED GRAINY SHARPENED COVERAGE
#include "gl/response.glsl"
#include "gl/lens.glsl"
#include "composite/grain.glsl"
#include "gl/image_ifd.glsl"
#include "look/geometry.glsl"

uniform sampler2D backdrop;  // It holds the frame's codes, with the desk shaded and the earlier layers added.
uniform vec2 blurred_corner; // This is the top left corner of the blurred layer, in ideal pixels.
uniform vec2 blur_margin;    // The layer's samples start at this texel of it.
uniform vec4 gain;           // It scales the layer, for its opacity and for a change of exposure.

// Red is the share of a pixel that a real thing covers, and green is that thing's index out of 255. Things with an
// index below the limit stand in front of this layer.
uniform sampler2D foreground;
uniform float foreground_limit;

uniform float focus_blur_px; // This is the standard deviation of a look's blur where it is fully out of focus.
uniform int focus_taps;      // This many taps search for an object. compose.glsl explains why it is a uniform.

// It holds the camera's codes, from 0 to 1. If sharpen.frag is to follow, alpha is the share of the frame in them, and
// that share of the frame's codes is left out. With COVERAGE, each channel holds the layer's alpha instead.
out vec4 colour;

// Returns the blur for semantic depth of field (Kosara, Miksch and Hauser, 2001). Beside an object, it is the blur of
// a near part of it, which is sought outward to 3.2 standard deviations.
float blur_px_at(ivec2 texel) {
    for (int i = 0; i < focus_taps; i++) {
        ivec2 there = texel + ivec2(i == 0 ? vec2(0) : 3.2 * focus_blur_px * spiral_point(i, focus_taps));
        vec4 geometry = geometry_at(there, 0);
        if (depth_code_in(geometry) < 1.0)
            return focus_blur_px * defocus_in(geometry, there);
    }
    return 0.0;
}

// Returns the layer's light at this pixel, premultiplied by its alpha.
vec4 object_here() {
    vec2 at = ideal_px(gl_FragCoord.xy) - blurred_corner;
#ifdef DEFOCUSED
    float blur_px = blur_px_at(ivec2(floor(at - blur_margin)));
    return ifd_varying(at - 0.5, mat2(1), 1.0, blur_px * blur_px);
#else
    return ifd_constant(at - 0.5);
#endif
}

void main() {
    vec2 real = texelFetch(foreground, ivec2(gl_FragCoord.xy), 0).rg;
    vec4 object = gain * (real.g < foreground_limit ? 1.0 - real.r : 1.0) * object_here();
    vec3 coded = texelFetch(backdrop, ivec2(gl_FragCoord.xy), 0).rgb;
    float through = max(1.0 - object.a, 0.0);
    vec3 blended = object == vec4(0) ? coded : response_encode(object.rgb + through * response_decode(coded));
#if defined COVERAGE
    colour = object.aaaa;
#elif defined SHARPENED
    colour = vec4(blended - through * coded, through);
#else
    colour = vec4(with_grain(blended, through), 1);
#endif
}
