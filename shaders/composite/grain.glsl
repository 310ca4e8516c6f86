// Adds the camera's grain to the part of a pixel that a virtual object covers.

uniform sampler2D grain;   // This is the image of a gn_grain_tile.
uniform ivec2 grain_shift; // This offset in pixels changes with each frame.
uniform vec2 grain_gain;   // The grain is scaled by x, plus y times the luma in 8-bit codes.

const vec3 LUMA = vec3(0.299, 0.587, 0.114);

// `through` is the share of the pixel that shows the frame.
vec3 with_grain(vec3 code, float through) {
#ifdef GRAINY
    const float ZERO = 128.0 / 255.0, STEPS = 4.0; // They are GN_GRAIN_ZERO and GN_GRAIN_STEPS.
    vec3 noise = texelFetch(grain, (ivec2(gl_FragCoord.xy) + grain_shift) & textureSize(grain, 0).y - 1, 0).rgb;
    float gain = grain_gain.x + grain_gain.y * 255.0 * dot(code, LUMA);
    // The frame brings through^2 of the noise's variance with it, so this adds only the rest.
    return code + sqrt(max(1.0 - through * through, 0.0)) * gain * (noise - ZERO) / STEPS;
#else
    return code;
#endif
}
