#version 330 core
// Averages the taps that shadow.frag spread over each 3 x 3 texels, where the penumbra is wide enough to hide the blur.
// variants: DESK

uniform sampler2D raw;    // RGB holds the visibility, and alpha how much it may be blurred.
uniform ivec2 last_texel; // This is the last texel in use. The texture may be larger.

// On a surface, every channel holds the least visibility of the three colours. On the desk only red does, and the other
// channels hold what red, green and blue have beyond it.
out vec4 visibility;

void main() {
    ivec2 centre = ivec2(gl_FragCoord.xy);
    vec4 mean = vec4(0);
    for (int i = 0; i < 9; i++)
        mean += texelFetch(raw, clamp(centre + ivec2(i % 3, i / 3) - 1, ivec2(0), last_texel), 0) / 9.0;
    vec3 passed = mix(texelFetch(raw, centre, 0).rgb, mean.rgb, mean.a);
    float grey = min(min(passed.r, passed.g), passed.b);
#ifdef DESK
    visibility = vec4(grey, passed - grey);
#else
    visibility = vec4(grey);
#endif
}
