#version 330 core
// Averages the taps that shadow.frag spread over each 3 x 3 texels, where the penumbra is wide enough to hide the blur.

uniform sampler2D raw;    // Red holds the visibility, and alpha how much it may be blurred.
uniform ivec2 last_texel; // This is the last texel in use. The texture may be larger.

out vec4 visibility;

void main() {
    ivec2 centre = ivec2(gl_FragCoord.xy);
    vec2 mean = vec2(0);
    for (int i = 0; i < 9; i++)
        mean += texelFetch(raw, clamp(centre + ivec2(i % 3, i / 3) - 1, ivec2(0), last_texel), 0).ra / 9;
    visibility = vec4(mix(texelFetch(raw, centre, 0).r, mean.x, mean.y));
}
